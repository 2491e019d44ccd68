"""The third of labelled/ that no constant was tuned on. Its figures are reported apart."""

HELD_OUT = (
    "a223l", "a461l", "a847l", "b331l", "b456s", "b824s", "f545l", "f572s", "f751l",
    "t213l", "t214s", "t252s", "v241l", "v248s", "v337l", "v364s", "v371l", "v403l",
    "v463l", "v491l", "v492s", "v607l", "v663l", "v701l", "v721l", "v756s",
)  # fmt: skip
