// The worked examples that the playground opens with.

import available from "../tour/available.c";
import effects from "../tour/effects.c";
import liveness from "../tour/liveness.c";
import mistake from "../tour/mistake.c";
import registers from "../tour/registers.c";
import ir from "../tour/sum.kir";
import sysy from "../tour/sum.sy";
import { BLANK, type State } from "./state";

export interface Stop {
  lesson: string;
  state: State;
}

function stop(name: string, lesson: string, state: Partial<State>): Stop {
  return { lesson, state: { ...BLANK, level: "1", stop: name, ...state } };
}

export const TOUR: Stop[] = [
  stop(
    "Liveness",
    "A variable is live where some path still reads it. `product` is read in every round, but " +
      "only to feed itself, so line 6 leaves no instruction. Step through the solver's rounds, " +
      "then return `mixed + product` and watch the multiplication come back.",
    { source: liveness, view: "view=liveness&line=6" },
  ),
  stop(
    "Available",
    "An expression is available where every path has computed it. Both branches compute " +
      "`a * b`, so line 9 reuses it. Make line 8 `x = 1` and one path lacks it.",
    { source: available, view: "view=available&line=9" },
  ),
  stop(
    "MOD",
    "A summary says what a call may change. `count` leaves `total` alone, so `before` is the " +
      "constant 12. `update` changes it through `bump`, so line 14 loads it again. Empty `bump` " +
      "and that load goes too.",
    { source: effects, view: "view=effects&line=14" },
  ),
  stop(
    "Registers",
    "Values that are live together need different registers. This loop keeps more alive than " +
      "five can hold, so some wait in memory. Step through the colouring, then raise the number " +
      "of registers until nothing spills.",
    { source: registers, view: "view=registers&line=6", registers: "5" },
  ),
  stop(
    "A mistake",
    "The interpreter checks every access. This program forgets a byte: run it to see where.",
    { source: mistake, view: "view=code&line=7", input: "Ada\n", strict: "on" },
  ),
  stop("SysY", "The contest dialect reads with `getint` and prints with `putint`.", {
    language: "sy",
    level: "2",
    source: sysy,
    input: "3\n10 20 12\n",
  }),
  stop("IR", "kempe also serves as a back end, for the text that its own passes print.", {
    language: "kir",
    source: ir,
  }),
];

/** What the editor offers for a language, in place of an example of another. */
export function exampleOf(language: string): Stop {
  return TOUR.find((it) => it.state.language === language) ?? TOUR[0];
}
