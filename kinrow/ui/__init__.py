"""What people look at: progress, results in words, and terminal play."""
