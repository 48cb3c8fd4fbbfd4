"""Who: firms, people, roles, funds and margins, direct customers and deposits."""
