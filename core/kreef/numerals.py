"""Figures in messages. Python's own short form would write a TAC of 140 000 t as 1.4e+05."""


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def numeral(value: float, digits: int) -> str:
    """To so many significant figures, as it would be typed: 140000."""
    return f"{_rounded(value, digits):.15g}"


def spaced(value: float, digits: int = 7) -> str:
    """To so many significant figures, with a narrow space between thousands: 140 000."""
    return f"{_rounded(value, digits):,.15g}".replace(",", "\u202f")
