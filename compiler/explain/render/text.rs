//! An explanation for a terminal.

use super::grid::Grid;
use super::{effect, printable, remarks, set};
use crate::explain::text::{Text, count};
use crate::explain::{
    Action, Available, Effects, Explanation, Flow, Function, Liveness, Question, Registers, Topic,
    Value,
};

/// More live ranges than this are listed, not drawn: their columns would not fit a wide terminal.
const MAX_BARS: usize = 24;

pub fn render(explanation: &Explanation, text: &Text, question: &Question) -> String {
    let mut out = String::new();
    let tables = [Topic::Liveness, Topic::Available, Topic::Effects, Topic::Registers];
    let has_tables = tables.into_iter().any(|topic| question.asks(topic));
    for function in explanation.functions.iter().filter(|_| has_tables) {
        let place = function.line.map(|line| format!(" (line {line})")).unwrap_or_default();
        out += &format!("== {}{place} ==\n\n", function.name);
        if function.liveness.is_some() || function.available.is_some() {
            listing(&mut out, function);
        }
        function.liveness.iter().for_each(|it| liveness(&mut out, function, it));
        function.available.iter().for_each(|it| available(&mut out, function, it));
        function.effects.iter().for_each(|it| effects(&mut out, it));
        function.registers.iter().for_each(|it| registers(&mut out, explanation, it, question));
        notes(&mut out, function);
    }
    match question.line.filter(|_| question.asks(Topic::Decisions)) {
        Some(number) => remarks::of_one_line(&mut out, text, explanation, number),
        None if out.is_empty() && explanation.remarks.is_empty() => {
            out += "There is nothing to explain.";
        }
        None => {
            if has_tables && !explanation.remarks.is_empty() {
                out += &format!("== Decisions at -O{} ==\n\n", explanation.level);
            }
            remarks::of_many_lines(&mut out, text, &explanation.remarks);
        }
    }
    // A limit that the function met bears on each of its lines.
    if !has_tables && question.line.is_some() {
        explanation.functions.iter().for_each(|function| notes(&mut out, function));
    }
    printable(out.trim_end()) + "\n"
}

fn notes(out: &mut String, function: &Function) {
    function.notes.iter().for_each(|note| *out += &format!("Note: {note}.\n\n"));
}

fn number(line: Option<u32>) -> String {
    line.map(|line| format!("{line:>4}")).unwrap_or_default()
}

fn listing(out: &mut String, function: &Function) {
    let mut marks = function.liveness.as_ref().map_or(&[][..], |liveness| &liveness.marks);
    let mut take = |block, position| {
        let here = marks.iter().take_while(|it| (it.block, it.position) == (block, position));
        let here = marks.split_off(..here.count()).unwrap_or_default();
        mark_list(here.iter().map(|mark| (mark.live, mark.variable.as_str())).collect())
    };
    *out += "As written\n";
    let mut grid = Grid::default();
    grid.row(["line", "code", if function.liveness.is_some() { "marks" } else { "" }]);
    for (id, block) in function.blocks.iter().enumerate() {
        grid.row([String::new(), format!("b{id}:"), take(id, 0)]);
        for (position, statement) in (1..).zip(&block.statements) {
            grid.row([number(statement.line), format!("  {}", statement.text), take(id, position)]);
        }
    }
    grid.write(out);
}

/// Such as `dead a, b; live c`.
fn mark_list(marks: Vec<(bool, &str)>) -> String {
    let group = |marks: &[(bool, &str)]| {
        let names: Vec<_> = marks.iter().map(|&(_, name)| name).collect();
        format!("{} {}", if marks[0].0 { "live" } else { "dead" }, names.join(", "))
    };
    marks.chunk_by(|a, b| a.0 == b.0).map(group).collect::<Vec<_>>().join("; ")
}

fn successors(function: &Function, block: usize) -> String {
    let names: Vec<_> =
        function.blocks[block].successors.iter().map(|to| format!("b{to}")).collect();
    names.join(" ")
}

fn liveness(out: &mut String, function: &Function, liveness: &Liveness) {
    *out += "Live variables\n";
    let mut grid = Grid::default();
    grid.row(["block", "next", "USE", "DEF", "IN", "OUT"]);
    for (id, sets) in liveness.blocks.iter().enumerate() {
        let sets = [&sets.uses, &sets.defs, &sets.flow.entry, &sets.flow.exit].map(|it| set(it));
        grid.row([format!("b{id}"), successors(function, id)].into_iter().chain(sets));
    }
    grid.write(out);

    let faint = liveness.blocks.iter().map(|sets| &sets.faint).enumerate();
    let faint: Vec<_> = faint.filter(|(_, it)| it.entry.len() + it.exit.len() > 0).collect();
    if !faint.is_empty() {
        *out += "Live but not strongly live\n";
        let mut grid = Grid::default();
        grid.row(["block", "IN", "OUT"]);
        faint
            .iter()
            .for_each(|(id, it)| grid.row([format!("b{id}"), set(&it.entry), set(&it.exit)]));
        grid.write(out);
    }
    rounds(out, "Live variables", &liveness.rounds);
}

fn available(out: &mut String, function: &Function, available: &Available) {
    *out += "Available expressions\n";
    let mut grid = Grid::default();
    grid.row(["block", "next", "GEN", "KILL", "IN", "OUT"]);
    for (id, sets) in available.blocks.iter().enumerate() {
        let sets =
            [&sets.generated, &sets.killed, &sets.flow.entry, &sets.flow.exit].map(|it| set(it));
        grid.row([format!("b{id}"), successors(function, id)].into_iter().chain(sets));
    }
    grid.write(out);
    rounds(out, "Available expressions", &available.rounds);
}

fn rounds(out: &mut String, title: &str, rounds: &[Vec<Flow>]) {
    for (round, flows) in rounds.iter().enumerate() {
        let before = &rounds[round.saturating_sub(1)];
        let what = if round == 0 { "the first guess" } else { "* marks a change" };
        *out += &format!("{title}, round {round} ({what})\n");
        let mut grid = Grid::default();
        grid.row(["block", "IN", "OUT"]);
        for (id, (now, old)) in flows.iter().zip(before).enumerate() {
            let cell = |now, old| set(now) + if now == old { "" } else { "*" };
            grid.row([
                format!("b{id}"),
                cell(&now.entry[..], &old.entry[..]),
                cell(&now.exit[..], &old.exit[..]),
            ]);
        }
        grid.write(out);
    }
    if !rounds.is_empty() {
        *out += &format!("{title}, round {}: nothing changes.\n\n", rounds.len());
    }
}

fn effects(out: &mut String, effects: &Effects) {
    *out += if effects.address_taken { "Effects (its address is taken)\n" } else { "Effects\n" };
    let mut grid = Grid::default();
    for call in &effects.calls {
        let place = call.line.map(|line| format!("on line {line}")).unwrap_or_default();
        grid.row([format!("calls {}", call.function), place]);
    }
    for it in &effects.summary {
        grid.row([format!("may {}", effect(it.kind, it.global.as_deref())), it.reason.clone()]);
    }
    if effects.summary.is_empty() {
        grid.row(["none: it changes and reads no memory but its own"]);
    }
    grid.write(out);
}

fn registers(
    out: &mut String,
    explanation: &Explanation,
    registers: &Registers,
    question: &Question,
) {
    let Explanation { target, level, .. } = explanation;
    let has_floats = registers.values.iter().any(|value| value.float);
    *out += &format!("Registers for {target} at -O{level}\n");
    let mut grid = Grid::default();
    let supply = |class, names: &[String]| [format!("{} {class}", names.len()), names.join(" ")];
    grid.row(supply("integer", &registers.integer));
    if has_floats {
        grid.row(supply("float", &registers.float));
    }
    grid.write(out);
    ranges(out, registers, has_floats);

    let mut neighbours = vec![Vec::new(); registers.nodes.len()];
    for &[a, b] in &registers.edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let (nodes, edges) =
        (count(registers.nodes.len(), "node"), count(registers.edges.len(), "edge"));
    let mut grid = Grid::default();
    grid.row(["node", "register", "interferes with"]);
    for (node, neighbours) in registers.nodes.iter().zip(&mut neighbours) {
        neighbours.sort_unstable();
        let names: Vec<_> = neighbours.iter().map(|&it| registers.nodes[it].name.clone()).collect();
        grid.row([node.name.clone(), node.register.clone().unwrap_or("none".into()), set(&names)]);
    }
    *out += &format!("Interference graph, with {nodes} and {edges}\n");
    grid.write(out);

    let mut steps = |title: &str, actions: &[Action]| {
        let mut steps = registers.steps.iter().filter(|it| actions.contains(&it.action)).peekable();
        if steps.peek().is_some() {
            *out += &format!("{title}\n");
            steps.for_each(|step| remarks::item(out, &step.message));
            *out += "\n";
        }
    };
    steps("Spills", &[Action::Spill]);
    steps("Coalescing", &[Action::Merge, Action::Coalesce, Action::Refuse]);
    if question.iterations {
        steps("Simplify and select", &[Action::Simplify, Action::Select]);
    }

    if !registers.variables.is_empty() {
        *out += "Variables\n";
        let mut grid = Grid::default();
        for variable in &registers.variables {
            let is_gone = variable.locations.is_empty();
            let locations =
                if is_gone { "optimized away".into() } else { variable.locations.join(", ") };
            grid.row([variable.name.clone(), locations]);
        }
        grid.write(out);
    }
}

fn ranges(out: &mut String, registers: &Registers, has_floats: bool) {
    let drawn = if registers.values.len() <= MAX_BARS { &registers.values[..] } else { &[] };
    *out +=
        if drawn.is_empty() { "Code\n" } else { "Live ranges (| in a register, : out of one)\n" };
    let mut grid = Grid::default();
    let heads = ["", "line", "code", "live"].into_iter();
    grid.row(heads.chain(drawn.iter().map(|value| value.name.as_str())).chain(["marks"]));
    let mut marks = &registers.marks[..];
    for (index, inst) in (0..).zip(&registers.instructions) {
        let [integer, float] = inst.pressure;
        let indent = if inst.text.ends_with(':') { "" } else { "  " };
        let cells = [
            format!("{index:>3}"),
            number(inst.line),
            format!("{indent}{}{}", inst.text, if inst.removed { " (gone)" } else { "" }),
            if has_floats { format!("{integer}+{float}") } else { integer.to_string() },
        ];
        let here = marks.iter().take_while(|mark| mark.instruction == index as usize).count();
        let here = marks.split_off(..here).unwrap_or_default().iter();
        let here = here.map(|mark| (mark.live, registers.values[mark.value].name.as_str()));
        let bars = drawn.iter().map(|value| bar(value, index).to_owned());
        grid.row(cells.into_iter().chain(bars).chain([mark_list(here.collect())]));
    }
    grid.write(out);
    if drawn.is_empty() && !registers.values.is_empty() {
        *out += "Live ranges, by instruction\n";
        let mut grid = Grid::default();
        for value in &registers.values {
            let runs = value.segments.iter().map(|it| {
                let location = it.location.as_deref().unwrap_or("nowhere");
                format!("{}-{} {location}", it.start / 2, (it.end - 1) / 2)
            });
            grid.row([value.name.clone(), runs.collect::<Vec<_>>().join(", ")]);
        }
        grid.write(out);
    }
}

fn bar(value: &Value, instruction: u32) -> &'static str {
    let here = value
        .segments
        .iter()
        .rfind(|it| it.start < 2 * instruction + 2 && 2 * instruction < it.end);
    match here.map(|segment| segment.location.as_deref()) {
        None => "",
        Some(Some(location)) if !location.starts_with("slot") => "|",
        Some(_) => ":",
    }
}
