"""Random damage to the files that users bring, for the readers' fuzz tests. Each function takes a seeded Random."""

import copy
import datetime
import math
import re

NUMBERS = [0, 1, -1, 2, 0.5, 90, 360, 1e-9, 1e-25, 1e-300, 5e-324, 1e4, 1e9, 1e25, 1e200, 1e308, -1e308, 2**53, 10**400]
QUANTITIES = ["5 kn", "1e400 m", "1 Ym9 Ym9", "1 ym9 ym9/ym8", "3 dB", "2 degC m", "1 m/", "10³ N", "1,5", "nan"]
TEXTS = ["", " ", ".", "..", "a.b", "x" * 300, "\0", "a\nb", "é", "~none/x", "1", "m", "sea.depth", "a + b * 2", "* 2"]
OTHERS = [True, False, math.nan, math.inf, datetime.date(2024, 5, 1), datetime.time(1), [], [[]], {}, [{}], [1, [2]]]
SHAPES = [[0, 0, 0], [1, 2], [[1, 2, 3]], ["a", "b"], {"a": 1}, {"from": 1, "to": 2, "count": 2}, {"seeds": 2}]
TOKENS = [
    *"""\n\t\r\0 ,;|"'#%()[]{}=.-+:&*!~\\/eED°³""",
    *["", "nan", "inf", "-inf", "1e999", "1e308", "-1e308", "1e-320", "9" * 400, "0", "-1", "1,234", "1.234,5", "--1"],
    *["#N/A", "(kN)", "(m/m)", "(dB)", "5 Ym9 Ym9", "\ufeff", "\u2028", "\N{ARABIC-INDIC DIGIT THREE}", "2024-13-01"],
]


def places(tree, path=()):
    """The path and value of everything in nested tables and lists."""
    items = tree.items() if isinstance(tree, dict) else enumerate(tree[:4]) if isinstance(tree, list) else ()
    for key, value in items:
        yield (*path, key), value
        yield from places(value, (*path, key))


def odd_value(random, *more):
    return copy.deepcopy(random.choice(random.choice([NUMBERS, NUMBERS, QUANTITIES, TEXTS, OTHERS, SHAPES, *more])))


def damaged_tree(random, tree):
    """A copy in which a few values are replaced, dropped, repeated, wrapped or moved to another key."""
    tree = copy.deepcopy(tree)
    for _ in range(random.choice([1, 1, 2, 3])):
        if not (found := list(places(tree))):
            break
        (*above, key), value = random.choice(found)
        other_path, other = random.choice(found)
        holder = tree
        for part in above:
            holder = holder[part]
        match random.randrange(8):
            case 0:
                del holder[key]
            case 1 if isinstance(holder, list):
                holder.insert(key, copy.deepcopy(value))
            case 1:
                name = random.choice([str(other_path[-1]), f"{key}.{other_path[-1]}", *TEXTS[:3]])
                holder[name] = copy.deepcopy(value)
            case 2:
                holder[key] = copy.deepcopy(other)
            case 3:
                holder[key] = random.choice([[value], {str(key): value}])
            case 4 if isinstance(value, str):
                holder[key] = damaged_text(random, value)
            case _:
                holder[key] = odd_value(random)
    return tree


def damaged_text(random, text):
    """A copy in which a few words or lines are replaced, dropped, repeated or swapped, or the end is cut off."""
    for _ in range(random.choice([1, 1, 2, 4])):
        parts = random.choice([text.splitlines(keepends=True), *[re.findall(r"[\w.]+|\W", text)] * 2]) or [""]
        here, there = (random.randrange(min(len(parts), random.choice([40, len(parts)]))) for _ in range(2))
        match random.randrange(10):
            case 0:
                del parts[here]
            case 1:
                parts[here] *= random.choice([2, 2, 2, 300])
            case 2:
                parts[here], parts[there] = parts[there], parts[here]
            case 3:
                del parts[here:]
            case 4 | 5:
                parts.insert(here, random.choice(TOKENS) * random.choice([1, 1, 1, 3000]))
            case _:
                parts[here] = random.choice(TOKENS)
        text = "".join(parts)[:200_000]
    return text


def damaged_bytes(random, content):
    content = bytearray(content)
    for _ in range(random.choice([1, 2, 8])):
        content[random.randrange(len(content))] = random.randrange(256)
    return bytes(content[: random.choice([None, None, None, random.randrange(len(content))])])
