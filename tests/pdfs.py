"""Small PDFs, written by hand so that a test can put anything in them."""


def write_pdf(path, ink="", entries="", size=(288, 192)):
    """One page, with `entries` in its dictionary. The font /F is Helvetica."""
    font = "<< /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >>"
    box = f"/MediaBox [0 0 {size[0]} {size[1]}]"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /Resources {font} /Contents 4 0 R {box} {entries} >>",
        f"<< /Length {len(ink)} >>\nstream\n{ink}\nendstream",
    ]
    body, index = "%PDF-1.7\n", "xref\n0 5\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        index += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{content}\nendobj\n"
    end = f"trailer\n<< /Size 5 /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    path.write_bytes((body + index + end).encode())
    return path
