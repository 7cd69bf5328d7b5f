"""One demo, installed from a wheel and run outside the checkout, serves all the tests here."""
