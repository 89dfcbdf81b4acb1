"""Turns of phrase that messages share."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortened(text: str, most: int = 44) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."
