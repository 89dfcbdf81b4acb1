"""Pictures and PDFs in."""
