"""The page for the clearing house's name, time zone and holidays. It is here because they move deadlines."""
