//! Where an analysis gives up precision, or a table would be too large, the answer says so.

use kempe::explain::{Explanation, Topic};
use kempe::{Input, Level, Target};

use super::{explain, options};

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn answer(source: String, level: Level, topic: Topic) -> Explanation {
    let mut options = options(Target::X86_64, level);
    options.verify = false;
    explain(&Input::memory("huge.c", source), &options, |it| it.topics = vec![topic])
}

#[track_caller]
fn gives_up(source: String, level: Level, pass: &str, limit: &str) {
    let answer = answer(source, level, Topic::Decisions);
    let mut limits = answer.remarks.iter().filter(|it| it.kind == "gave-up");
    assert!(limits.any(|it| it.pass == Some(pass) && it.message.ends_with(limit)), "{limit}");
    let mut notes = answer.functions.iter().flat_map(|it| &it.notes);
    assert!(notes.any(|it| it.ends_with(limit)), "{limit}");
}

#[test]
fn lost_precision_is_a_decision() {
    let globals = each(1030, |n| format!("int g{n};"));
    let source = format!("{globals} void f(void) {{ {} }}", each(1030, |n| format!("g{n} = 1;")));
    gives_up(source, Level::O1, "effects", "1024 globals in one summary");

    let loads = each(300, |n| format!("s ^= p[{n}];"));
    let source = format!("int f(int *p, int s, float *q) {{ {loads} *q = 0; {loads} return s; }}");
    gives_up(source, Level::O2, "cse", "256 loads available at once");

    let products = each(2100, |n| format!("s ^= a * {};", n + 2));
    let source = format!("int f(int a, int s) {{ {products} return s; }}");
    gives_up(source, Level::O2, "cse", "2048 expressions available at once");

    let stores = each(260, |n| format!("q[{n}] = n;"));
    let source =
        format!("void f(int *p, float *q, int n) {{ while (n < *p) {{ {stores} n++; }} }}");
    gives_up(source, Level::O2, "licm", "256 stores and calls in one loop");

    let nest = each(14, |n| format!("for (int i{n} = 0; i{n} < n; i{n}++)"));
    let source = format!("void g(void); void f(int n) {{ {nest} g(); }}");
    gives_up(source, Level::O2, "rotate", "12 levels of loops");
}

#[test]
fn summaries_that_multiply_are_left_out_with_a_note() {
    let (globals, stores) =
        (each(500, |n| format!("int g{n};")), each(500, |n| format!("g{n} = 1;")));
    let callers = each(250, |n| format!("void f{n}(void) {{ all(); }}"));
    let source =
        format!("{globals} void few(void) {{ g0 = 1; }} void all(void) {{ {stores} }} {callers}");
    let answer = answer(source, Level::O0, Topic::Effects);
    assert_eq!(answer.functions[0].effects.as_ref().unwrap().summary.len(), 1);
    assert!(answer.functions[1..].iter().all(|it| it.effects.is_none() && it.notes.len() == 1));
}
