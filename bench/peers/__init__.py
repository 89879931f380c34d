"""What a user could run instead of lconvex. No code here calls lconvex, not even to read a file."""
