"""The long mode: ``python -m tests.differential FIRST LAST`` checks those seeds."""

import sys
import time
import traceback
import warnings
from collections import Counter

from tests.differential.cases import draw
from tests.differential.judge import NoVerdict, check


def main(first, last):
    warnings.simplefilter("ignore")
    tally = Counter()
    for seed in range(first, last + 1):
        case = draw(seed)
        try:
            tally["right before synthesis" if check(case) is None else "right"] += 1
        except NoVerdict as reason:
            tally[str(reason)] += 1
        except Exception as error:
            tally["WRONG"] += 1
            print(f"seed {seed}: {error!r:.200}\n  {case}")
            if first == last:
                traceback.print_exc()
        if seed == last or seed % 500 == 499:
            print(f"seeds {first} to {seed}: {dict(tally)} in {time.process_time():.0f} s")
        sys.stdout.flush()
    return bool(tally["WRONG"]) or 2 * tally["right"] < last - first


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[-1])))
