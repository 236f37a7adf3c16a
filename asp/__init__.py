"""The ASP encodings. Each file opens with what it reads and what it defines."""
