//! The classic examples of each analysis: the exact sets, as worked by hand, and the resulting code.

use kempe::explain::{EffectKind, Flow, Function};
use kempe::{Emit, Input, Level, Target};

use super::{TARGETS, explain, options};
use crate::support::repository;
use Scope::{Object, Whole};

struct Example {
    input: Input,
    name: &'static str,
    scope: Scope,
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Object,
    Whole,
}

fn example(name: &'static str) -> Example {
    Example { input: Input::file(repository("tests/explain/textbook.c")), name, scope: Object }
}

fn row<const N: usize>(sets: [&Vec<String>; N]) -> String {
    sets.map(|set| format!("{{{}}}", set.join(", "))).join(" ")
}

fn ends(flow: &Flow) -> String {
    row([&flow.entry, &flow.exit])
}

impl Example {
    /// The tables are of the program as written, and so the same for every target and level.
    fn tables(&self) -> Function {
        let [first, second] =
            [(Target::Riscv64, Level::O0), (Target::X86_64, Level::O2)].map(|(target, level)| {
                let mut answer = explain(&self.input, &options(target, level), |it| {
                    (it.function, it.iterations) = (Some(self.name.to_owned()), true);
                    it.whole_program = self.scope == Whole;
                });
                answer.functions.remove(0)
            });
        assert_eq!(first.liveness, second.liveness);
        assert_eq!(first.available, second.available);
        assert_eq!(first.effects, second.effects);
        first
    }

    /// USE, DEF, IN and OUT of each block.
    fn live(&self) -> Vec<String> {
        let blocks = self.tables().liveness.unwrap().blocks;
        blocks.iter().map(|it| row([&it.uses, &it.defs, &it.flow.entry, &it.flow.exit])).collect()
    }

    /// GEN, KILL, IN and OUT of each block.
    fn available(&self) -> Vec<String> {
        let blocks = self.tables().available.unwrap().blocks;
        blocks
            .iter()
            .map(|it| row([&it.generated, &it.killed, &it.flow.entry, &it.flow.exit]))
            .collect()
    }

    /// How many of the function's instructions `matches`, on each target.
    fn count(&self, level: Level, matches: impl Fn(&str) -> bool) -> [usize; 2] {
        TARGETS.map(|target| {
            if self.scope == Whole {
                return self.whole_code(target, level).iter().filter(|it| matches(it)).count();
            }
            let report = kempe::compile(&self.input, Emit::Assembly, &options(target, level));
            let listing = String::from_utf8(report.output.unwrap()).unwrap();
            let body = listing.split_once(&format!("\n{}:\n", self.name)).unwrap().1;
            let lines = body.lines().map(str::trim).take_while(|&line| line != ".cfi_endproc");
            lines.filter(|line| !line.starts_with('.') && matches(line)).count()
        })
    }

    /// `-S` cannot show a whole program, but the remarks on the function's only line do.
    fn whole_code(&self, target: Target, level: Level) -> Vec<String> {
        let answer = explain(&self.input, &options(target, level), |it| {
            (it.line, it.whole_program) = (self.tables().line, true);
        });
        answer.remarks.into_iter().flat_map(|remark| remark.instructions).collect()
    }

    /// Checks the number of instructions with `word` in them: at -O0, and then at -O1 and -O2.
    #[track_caller]
    fn has(&self, word: &str, as_written: usize, optimized: usize) {
        let counts =
            [Level::O0, Level::O1, Level::O2].map(|it| self.count(it, |it| it.contains(word)));
        let expected = [as_written, optimized, optimized].map(|count| [count; 2]);
        assert_eq!(counts, expected, "`{word}` in `{}`", self.name);
    }
}

#[test]
fn an_overwritten_value_is_dead() {
    let overwritten = example("overwritten");
    assert_eq!(
        overwritten.live(),
        ["{} {} {} {}", "{} {x} {} {}", "{} {x} {} {x}", "{x} {y} {x} {}"]
    );
    let marks = overwritten.tables().liveness.unwrap().marks;
    let marks: Vec<_> =
        marks.iter().map(|it| (it.block, it.position, &*it.variable, it.live)).collect();
    assert_eq!(marks, [(2, 1, "x", true), (3, 1, "x", false)]);

    example("overwritten_and_returned").has("333", 1, 0);
    example("overwritten_and_returned").has("444", 1, 1);
}

#[test]
fn a_read_after_a_write_is_no_use() {
    let example = example("defined_then_used");
    assert_eq!(example.live(), ["{} {x, y} {} {x}", "{x} {z} {x} {}"]);
    for level in [Level::O1, Level::O2] {
        assert_eq!(example.count(level, |_| true), [2, 2], "a constant and a return");
    }
}

#[test]
fn liveness_follows_paths_that_no_run_takes() {
    let example = example("path_that_no_run_takes");
    let expected = [
        "{x, y} {t} {x, y} {t, x, y}",
        "{} {t} {x, y} {t, x, y}",
        "{x, y} {} {t, x, y} {t}",
        "{} {t} {} {t}",
        "{t} {} {t} {}",
    ];
    assert_eq!(example.live(), expected);
    for level in [Level::O1, Level::O2] {
        assert_eq!(example.count(level, |it| it.contains("mul")), [3, 3], "`x * y` stays");
    }
}

#[test]
fn a_variable_that_feeds_itself_is_not_strongly_live() {
    let example = example("feeds_itself");
    let expected = [
        "{} {} {k, n, s, x} {k, n, s, x}",
        "{n} {} {k, n, s, x} {k, n, s, x}",
        "{k, n, s, x} {} {k, n, s, x} {k, n, s, x}",
        "{s} {} {s} {}",
    ];
    assert_eq!(example.live(), expected);
    let liveness = example.tables().liveness.unwrap();
    let faint: Vec<_> = liveness.blocks.iter().map(|it| ends(&it.faint)).collect();
    assert_eq!(faint, ["{k, x} {k, x}", "{k, x} {k, x}", "{k, x} {k, x}", "{} {}"]);
    let body: Vec<_> = liveness.rounds.iter().map(|round| ends(&round[2])).collect();
    assert_eq!(body, ["{} {}", "{k, n, s, x} {}", "{k, n, s, x} {k, n, s, x}"]);
    example.has("mul", 1, 0);
}

#[test]
fn pointers_and_calls_may_read_but_never_surely_write() {
    let example = example("address_taken");
    let expected =
        ["{keep} {p, v} {keep} {p, v}", "{p} {} {p, v} {v}", "{v} {} {v} {}", "{} {v} {} {}"];
    assert_eq!(example.live(), expected);
    example.has("111", 1, 1);
    example.has("222", 1, 1);
    example.has("333", 1, 0);
}

#[test]
fn a_dead_assignment_keeps_its_effect() {
    assert_eq!(example("result_dropped").live(), ["{} {unread} {} {}"]);
    example("result_dropped").has("unknown", 1, 1);
}

#[test]
fn an_expression_on_both_arms_is_available_at_the_join() {
    let example = example("both_arms");
    let expected = [
        "{} {} {} {}",
        "{a * b} {} {} {a * b}",
        "{a * b, t2 + 1} {t2 + 1} {} {a * b, t2 + 1}",
        "{a * b} {} {a * b} {a * b}",
    ];
    assert_eq!(example.available(), expected);
    example.has("mul", 3, 2);
}

#[test]
fn an_expression_on_one_arm_is_not() {
    let example = example("one_arm");
    assert_eq!(
        example.available(),
        ["{} {} {} {}", "{a * b} {} {} {a * b}", "{a * b} {} {} {a * b}"]
    );
    example.has("mul", 2, 2);
}

#[test]
fn the_optimistic_start_carries_an_expression_around_a_loop() {
    let example = example("around_a_loop");
    let expected = [
        "{a * b} {} {} {a * b}",
        "{} {} {a * b} {a * b}",
        "{a * b} {} {a * b} {a * b}",
        "{} {} {a * b} {a * b}",
    ];
    assert_eq!(example.available(), expected);
    let first_guess = &example.tables().available.unwrap().rounds[0];
    assert!(first_guess.iter().all(|flow| flow.exit == ["a * b"]));
    example.has("mul", 2, 1);
}

#[test]
fn an_assignment_to_an_operand_generates_nothing() {
    assert_eq!(example("spoils_itself").available(), ["{} {a * c} {} {}", "{a * c} {} {} {a * c}"]);
    example("spoils_itself").has("mul", 2, 2);
}

#[test]
fn a_call_kills_a_load_exactly_if_its_summary_changes_it() {
    let (harmless, harmful) = (example("across_a_harmless_call"), example("across_a_harmful_call"));
    assert_eq!(harmless.available()[1], "{} {} {g, t1 + 1} {g, t1 + 1}");
    assert_eq!(harmful.available()[1], "{} {g} {g, t1 + 1} {t1 + 1}");
    for level in [Level::O1, Level::O2] {
        assert_eq!(harmless.count(level, is_load_of("g")), [1, 1]);
        assert_eq!(harmful.count(level, is_load_of("g")), [2, 2]);
    }
}

fn is_load_of(global: &str) -> impl Fn(&str) -> bool {
    let on_x86 = format!("{global}(%rip),");
    move |line| line.starts_with("lw") || line.contains(&on_x86)
}

const EFFECTS: &str = "
    __attribute__((noinline)) void P(void) { @ }
    volatile int B;
    int main(void) { A = 10; P(); B = A + 2; return 0; }";

/// Checks what `P` may change, and whether `A = 10; P(); B = A + 2;` becomes `B = 12`.
#[track_caller]
fn check_effects(scope: Scope, declarations: &str, body: &str, changes: &[&str], is_folded: bool) {
    let source = declarations.to_owned() + &EFFECTS.replace('@', body);
    let example = |name| Example { input: Input::memory("effects.c", source.clone()), name, scope };
    let summary = example("P").tables().effects.unwrap().summary;
    let writes = summary.iter().filter_map(|effect| {
        let chain: Vec<_> = effect.chain.iter().map(|link| &*link.function).collect();
        let object = match effect.kind {
            EffectKind::Changes => effect.global.as_deref().unwrap(),
            EffectKind::StoresThroughPointer => "*",
            _ => return None,
        };
        Some(format!("{object} by {}", chain.join(" ")))
    });
    assert_eq!(writes.collect::<Vec<_>>(), changes);

    let caller = example("main");
    for level in [Level::O1, Level::O2] {
        let is_twelve = |line: &str| line.ends_with(", 12") || line.contains("$12,");
        assert_eq!(caller.count(level, |it| it.contains('P')), [1, 1]);
        assert_eq!(caller.count(level, is_twelve), [usize::from(is_folded); 2]);
        assert_eq!(caller.count(level, is_load_of("A")), [usize::from(!is_folded); 2]);
    }
}

#[test]
fn a_constant_passes_a_call_that_leaves_it_alone() {
    check_effects(Object, "int A, C;", "C = A;", &["C by P"], true);
}

#[test]
fn summaries_are_transitive_and_close_over_recursion() {
    check_effects(Object, "int A; void Q(void) { A++; }", "Q();", &["A by P Q"], false);
    let cycle = "int A, n; void P(void); void R(void) { if (n) P(); A++; } void Q(void) { R(); }";
    check_effects(Object, cycle, "Q();", &["A by P Q R"], false);
}

#[test]
fn a_store_through_a_pointer_reaches_only_what_is_exposed() {
    check_effects(Object, "static int A; int *p;", "*p = 0;", &["* by P"], true);
    check_effects(Object, "static int A; int *p = &A;", "*p = 0;", &["* by P"], false);
    check_effects(Object, "int A; int *p;", "*p = 0;", &["* by P"], false);
    check_effects(Whole, "int A; int *volatile p;", "*p = 0;", &["* by P"], true);
}

#[test]
fn a_call_through_a_pointer_reaches_only_functions_whose_address_is_taken() {
    let program = |table| {
        format!(
            "int A, C; volatile int n; void harmless(void) {{ C++; }} void harmful(void) {{ A++; }}
            void (*table[])(void) = {{{table}}};"
        )
    };
    let harmless = program("harmless, harmless");
    check_effects(Whole, &harmless, "table[n]();", &["C by P (pointer) harmless"], true);
    let changes = ["A by P (pointer) harmful", "C by P (pointer) harmless"];
    check_effects(Whole, &program("harmless, harmful"), "table[n]();", &changes, false);
}

#[test]
fn unknown_code_may_call_back_what_is_exported() {
    let program = "static int A; void other(void); void set(void) { A = 1; }";
    check_effects(Whole, program, "other();", &["* by P other"], true);
    let changes =
        ["A by P other (unknown code) set", "B by P other (unknown code) main", "* by P other"];
    check_effects(Object, program, "other();", &changes, false);
}
