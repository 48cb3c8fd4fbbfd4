"""What stands between the sockets and Django: it times each request, queues it fairly and gives it a thread."""
