//! The control-flow graphs, the interference graphs and the call graph, as one graph for Graphviz.

use super::{effect, printable, set};
use crate::explain::{EffectKind, Explanation, Function, Question, Registers, Topic};

/// Okabe and Ito's colours, which stay apart under colour blindness, lightened to carry black text.
const COLOURS: [&str; 7] =
    ["#f0c566", "#9ad2f2", "#66c5ab", "#f6ef8e", "#66aad1", "#e69e66", "#e0afca"];

pub fn render(explanation: &Explanation, question: &Question) -> String {
    let mut out = format!("digraph {} {{\n", quote(&explanation.file));
    out += "  graph [fontname=monospace];\n  node [fontname=monospace, shape=box];\n";
    let has_blocks =
        [Topic::Liveness, Topic::Available, Topic::Decisions].map(|it| question.asks(it));
    for (id, function) in explanation.functions.iter().enumerate() {
        if has_blocks.contains(&true) {
            let title = format!("{}: control flow", function.name);
            cluster(&mut out, &format!("flow{id}"), &title, control_flow(id, function));
        }
        if let Some(registers) = function.registers.as_ref().filter(|it| !it.nodes.is_empty()) {
            let title = format!("{}: interference", function.name);
            cluster(&mut out, &format!("registers{id}"), &title, interference(id, registers));
        }
    }
    if question.asks(Topic::Effects) {
        cluster(&mut out, "calls", "calls", calls(&explanation.functions));
    }
    out + "}\n"
}

fn cluster(out: &mut String, name: &str, title: &str, statements: Vec<String>) {
    *out += &format!("  subgraph cluster_{name} {{\n    label={};\n", quote(title));
    statements.iter().for_each(|statement| *out += &format!("    {statement};\n"));
    *out += "  }\n";
}

/// A string in which nothing has a meaning, except that a newline ends a left-aligned line.
fn quote(text: &str) -> String {
    let text = printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.replace('\n', "\\l"))
}

fn control_flow(id: usize, function: &Function) -> Vec<String> {
    let mut statements = Vec::new();
    for (index, block) in function.blocks.iter().enumerate() {
        let live = function.liveness.as_ref().map(|it| &it.blocks[index]);
        let available = function.available.as_ref().map(|it| &it.blocks[index]);
        let mut lines = vec![format!("b{index}:")];
        lines.extend(live.map(|it| format!("live IN {}", set(&it.flow.entry))));
        lines.extend(available.map(|it| format!("available IN {}", set(&it.flow.entry))));
        lines.extend(block.statements.iter().map(|it| format!("    {}", it.text)));
        lines.extend(live.map(|it| format!("USE {}  DEF {}", set(&it.uses), set(&it.defs))));
        lines.extend(available.map(|it| format!("GEN {}", set(&it.generated))));
        lines.extend(available.map(|it| format!("KILL {}", set(&it.killed))));
        lines.extend(live.map(|it| format!("live OUT {}", set(&it.flow.exit))));
        lines.extend(available.map(|it| format!("available OUT {}", set(&it.flow.exit))));
        statements.push(format!("f{id}b{index} [label={}]", quote(&(lines.join("\n") + "\n"))));
        statements.extend(block.successors.iter().map(|to| format!("f{id}b{index} -> f{id}b{to}")));
    }
    statements
}

fn interference(id: usize, registers: &Registers) -> Vec<String> {
    let mut statements =
        vec!["node [shape=ellipse, style=filled]".into(), "edge [dir=none]".into()];
    let mut used: Vec<&str> =
        registers.nodes.iter().filter_map(|it| it.register.as_deref()).collect();
    used.sort_unstable();
    used.dedup();
    for (index, node) in registers.nodes.iter().enumerate() {
        let register = node.register.as_deref().unwrap_or("none");
        let colour =
            used.binary_search(&register).map_or("white", |it| COLOURS[it % COLOURS.len()]);
        let label = quote(&format!("{}: {register}", node.name));
        statements.push(format!("f{id}n{index} [label={label}, fillcolor=\"{colour}\"]"));
    }
    statements.extend(registers.edges.iter().map(|[a, b]| format!("f{id}n{a} -> f{id}n{b}")));
    statements
}

fn calls(functions: &[Function]) -> Vec<String> {
    let node = |name: &str| quote(&format!("{name}()"));
    let (mut statements, pointer) = (Vec::new(), quote("(pointer)"));
    for (name, effects) in functions.iter().filter_map(|it| Some((&it.name, it.effects.as_ref()?)))
    {
        let entries = effects.summary.iter().map(|it| effect(it.kind, it.global.as_deref()));
        let label = entries.fold(format!("{name}()\n"), |label, it| format!("{label}  may {it}\n"));
        let own = node(name);
        statements.push(format!("{own} [label={}]", quote(&label)));
        statements
            .extend(effects.calls.iter().map(|it| format!("{own} -> {}", node(&it.function))));
        let mut direct = effects.summary.iter().filter(|it| it.chain.len() == 1);
        if direct.any(|it| it.kind == EffectKind::CallsThroughPointer) {
            statements.push(format!("{own} -> {pointer} [style=dashed]"));
        }
        statements
            .extend(effects.address_taken.then(|| format!("{pointer} -> {own} [style=dashed]")));
    }
    statements
}
