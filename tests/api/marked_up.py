"""A network whose names would be markup, if they did not stay text."""

from rotorhdl import Network

MARKUP = "</svg><script>alert($title)</script>\"&'"
MARKED_UP = Network.from_rotors(
    {"<b>": ["<i>&", MARKUP, "<b>"]}, inputs={"<b>": 30}, outputs={"<i>&": 0, MARKUP: 1}, name=MARKUP, quantity=MARKUP
)
