"""The meeting\x27s record and the other files that users take away."""
