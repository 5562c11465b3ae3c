"""The rule that picks the tests of `nox -s quick`."""

import inspect
import re
from collections import Counter

# Words that show a test to use outside data, random cases or another program.
_SLOW = re.compile(
    r"official|snapshot\b|outside\(|suite|[Rr]andom|@given|assert_clean|python\("
    r"|subprocess|(?<![a-z])(git|ajv|pdf|site|pip)(?![a-z])|killed|installable"
)
COMMAND_LINE_TESTS_PER_FILE = 2


def _is_slow(item):
    text = " ".join([item.nodeid, *item.fixturenames, inspect.getsource(item.function)])
    return bool(item.get_closest_marker("slow") or _SLOW.search(text))


def quick_tests(items):
    """The first case of each test that is not slow.

    Running a whole command is costly, so each file gives only its first few such tests.
    """
    seen, command_line_tests = set(), Counter()
    for item in items:
        if item.function in seen:
            continue
        seen.add(item.function)
        if _is_slow(item):
            continue
        if "cli" in item.fixturenames:
            command_line_tests[item.path] += 1
            if command_line_tests[item.path] > COMMAND_LINE_TESTS_PER_FILE:
                continue
        yield item
