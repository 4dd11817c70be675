"""Typed answers and their verdicts. `kl.check` and the page both pass this one table."""

RIGHT = "correct"
UNREAD = "could not be read"
WRONG = "not yet right"
CROWDED = ("r_x*wildebeest", "r_x*wildebeest*(1 - wildebeest/K_x)")
CULL = "crop*[t_on <= t < t_off]"

# An exercise, what is typed, the verdict's opening and a pattern in its advice. For a model, what
# is typed is a replacement in the editor's text, and then any further lines.
CASES = [
    ("1.1", "13.5%", RIGHT, ""),
    ("1.1", "about 13.5 per cent.", RIGHT, ""),
    ("1.1", "13.5 per cent a year", RIGHT, ""),
    ("1.1", "14", WRONG, "keep more decimals"),
    ("1.1", "13.3", WRONG, r"too low\.$"),
    ("1.1", "minus 13.5", UNREAD, "one number"),
    ("2.1", "y = 0.405, z = 10.317", RIGHT, ""),
    ("2.1", "405 lions and 10,317 zebra", RIGHT, ""),
    ("3.1", "1.86 thousand zebra a year", RIGHT, ""),
    ("3.1", "1,860 zebra per year", RIGHT, ""),
    ("3.1", "1,86", UNREAD, "A comma separates numbers"),
    ("4.1", "52 %", RIGHT, ""),
    ("4.1", "0.52%", WRONG, "too low"),
    ("4.1", "0.52 lions", UNREAD, "without 'lions'"),
    ("5.1", "75 yrs", RIGHT, ""),
    ("5.1", "75 days", UNREAD, "in years, not in 'days'"),
    ("7.1", "8.99 wildebeest", WRONG, "factor of 1,000"),
    ("7.2", "1.98 × 10^-2 years", RIGHT, ""),
    ("11.2", "7.1", WRONG, "^(?!.*decimals)"),
    ("11.2", "7.4", WRONG, "^(?!.*decimals)"),
    ("12.1", "1,-1,0", RIGHT, ""),
    ("17.1", "6.9, -0.6", RIGHT, ""),
    ("17.1", "6.9, 0.6", WRONG, "Number 2"),
    ("14.3", "6,930 wildebeest-years", RIGHT, ""),
    ("15.3", "α = 0.10, q0 = 0.40", RIGHT, ""),
    ("P.1", "extinct, 12, 12", RIGHT, ""),
    ("P.2", "trace 1.1, det -0.6", RIGHT, ""),
    ("P.2", "determinant is −0.6 and trace is 1.1", RIGHT, ""),
    ("P.2", "det 1.1, trace -0.6", WRONG, ""),
    ("2.2", "dx/dt = rx Kx/4", RIGHT, ""),
    ("2.2", "r*K/4", RIGHT, ""),
    ("2.2", "r_xK_x/4", RIGHT, ""),
    ("2.2", "1/4 r_x K_x", UNREAD, r"\(1/4\) r_x K_x, or 1/\(4 r_x K_x\)"),
    ("2.2", "r_x K_x/", UNREAD, "missing at the end"),
    ("2.2", "r_z K_x/4", WRONG, "does not depend on r_z. Its symbols are K_x, r_x"),
    ("2.2", "-r K/4", WRONG, "the sign"),
    ("2.2", "K/4", WRONG, "also depends on r_x"),
    ("4.4", "J_22 = −v/lion", RIGHT, ""),
    ("4.4", "-v/y*", RIGHT, ""),
    ("6.3", "ax/(1+ahx+my)", RIGHT, ""),
    ("6.3", "ax^2/(x + ahx² + mxy)", RIGHT, ""),
    ("6.3", "ax/1+ahx+my", WRONG, "bracket"),
    ("15.4", "0.1 (u - 1)/(1 + 0.5u^2)", RIGHT, ""),
    ("15.4", "q0 (u - 1)", UNREAD, "Put in numbers for q0"),
    ("16.1", "G(t)/G(0) = e^(k0 sin(θ t)/θ - α H t)", RIGHT, ""),
    ("16.1", "exp((k₀/θ) sin θt − αHt)", RIGHT, ""),
    ("16.2", "vϵ − δϕ", RIGHT, ""),
    ("P.4", "-r_xδ/(cK_x)", RIGHT, ""),
    ("P.4", "-r_x*delta/c*K_x", WRONG, "K_x multiply, or divide.*brackets"),
    ("2.4", (*CROWDED, "K_x = 12"), RIGHT, ""),
    ("2.4", (*CROWDED, "K_x = 1"), WRONG, "^The form is right. Look at the value of K_x: 1 is"),
    ("2.4", (*CROWDED, "K_x = 2"), WRONG, "^The form is right. Look at the value of K_x: 2 is"),
    ("2.4", (*CROWDED, "K_x = 12000"), WRONG, "K_x: 12000 is too high. The model counts in thous"),
    ("2.4", ("r_x*wildebeest", "r_x*x - k*x^2", "k = 1"), WRONG, "value of k: 1 is too high"),
    ("2.4", ("r_x*wildebeest", "r_x*x*(1 - x/10)"), WRONG, "too much of a term .* wildebeest al"),
    ("2.4", ("r_x*wildebeest", "r_x*x*(1 + x/12)"), WRONG, "wrong sign .* wildebeest alone"),
    (
        "2.4",
        ("r_x*wildebeest", "r_x*x*(1 - x/12)/(1 + y)"),
        WRONG,
        "wildebeest and lion, .* wrong form",
    ),
    ("2.4", ("r_x*wildebeest", "r_x*x*(1 - x/12) - 1"), WRONG, "extra constant term"),
    ("2.4", ("r_x*wildebeest", "r_x*x*(1 - x/12) + sqrt(-y)"), WRONG, "has no value"),
    ("2.4", ("r_x*wildebeest", "r_x*x*(1 - x/12"), UNREAD, "never closed"),
    ("2.4", ("wildebeest' = r_x*wildebeest", "dx/dt = r_x*x*(1 - x/12)"), RIGHT, ""),
    ("4.3", ("+ a_z*zebra", "+ meat*a_z*zebra", "meat = 1"), WRONG, "value of meat: 1 is too low"),
    ("8.4", (CULL, f"y*{CULL}"), RIGHT, ""),
    (
        "8.4",
        ("t_on <= t < t_off]", "t_on + 1972 <= t < t_off + 1972]*y"),
        WRONG,
        "counts from 1972",
    ),
    ("8.6", ("zebra' = ", "zebra' = -0.7*[1969 <= t < 1972] + "), WRONG, "counts from 1968"),
    ("9.4", ("delta*lion", "(delta + 0.5*[t >= 1984])*lion"), WRONG, "counts from 1972"),
    ("9.4", ("delta*lion", "(delta + 0.5*[t >= T])*lion", "T = 11"), WRONG, "T: 11 is too low"),
    ("9.4", ("delta*lion", "(delta + 0.5*[t >= 11])*lion"), WRONG, "lion and time"),
]


def typed(text, key):
    """What a case types. A model's is made from the text on which its editor opens."""
    if isinstance(text, str):
        return text
    old, new, *lines = text
    start = key.start.to_text()
    assert old in start
    return start.replace(old, new, 1) + "\n".join(lines)
