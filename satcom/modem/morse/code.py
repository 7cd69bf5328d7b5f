"""The characters and the timing of ITU-R M.1677-1."""

DOUBTFUL = "#"
DASH_DOTS = LETTER_GAP_DOTS = 3
WORD_GAP_DOTS = 7
# The standard word, PARIS, is 50 dots long.
DOT_S_AT_ONE_WPM = 60 / 50
MIN_WPM, MAX_WPM = 5, 45

_TABLE = """
    A .-      B -...    C -.-.    D -..     E .       F ..-.    G --.     H ....    I ..
    J .---    K -.-     L .-..    M --      N -.      O ---     P .--.    Q --.-    R .-.
    S ...     T -       U ..-     V ...-    W .--     X -..-    Y -.--    Z --..    É ..-..
    0 -----   1 .----   2 ..---   3 ...--   4 ....-   5 .....   6 -....   7 --...   8 ---..
    9 ----.   . .-.-.-  , --..--  : ---...  ? ..--..  ' .----.  - -....-  / -..-.   ( -.--.
    ) -.--.-  " .-..-.  = -...-   + .-.-.   @ .--.-.
""".split()  # noqa: SIM905
PATTERNS = dict(zip(_TABLE[::2], _TABLE[1::2], strict=True))
# Procedure signals have no character, and are written as the letters that run together in them.
_PROCEDURE = {"...-.-": "SK", "-.-.-": "KA", ".-...": "AS", "...-.": "SN", "-...-.-": "BK"}
CHARACTERS = {pattern: character for character, pattern in PATTERNS.items()} | _PROCEDURE
