"""What an exercise is: its steps, its variants and their verification."""
