//! `kempe explain`, and the analyses as it shows them.

mod formats;
mod huge;
mod manual;
mod page;
mod remarks;
mod textbook;

use kempe::explain::{Explanation, Question};
use kempe::{Input, Level, Options, Target};

const TARGETS: [Target; 2] = [Target::Riscv64, Target::X86_64];

/// Strings, comments and a name that would be markup, or a terminal's commands, if taken at their word.
const HOSTILE_NAME: &str = "<b>\"a\\l&amp;.c";
const HOSTILE: &str = "int puts(const char *);\n\
    int less(int a, int b) { /* </script><img src=x onerror=\"document.title=1\"> <!-- \x1b[2J */\n\
    puts(\"</script>\\\"\\\\N&lt;\"); /* data */\n\
    return a <b&&b> a; }\n";

fn options(target: Target, level: Level) -> Options {
    let mut options = Options::default();
    (options.target, options.level, options.verify) = (target, level, true);
    options
}

#[track_caller]
fn explain(input: &Input, options: &Options, ask: impl FnOnce(&mut Question)) -> Explanation {
    let mut question = Question::default();
    ask(&mut question);
    let report = kempe::explain(input, &question, options);
    let diagnostics: String = report.diagnostics.iter().map(ToString::to_string).collect();
    report.output.unwrap_or_else(|failure| panic!("{failure}\n{diagnostics}"))
}
