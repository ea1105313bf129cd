//! Random `asm` statements, among more live values than there are registers, compute what their
//! models in plain C do.
//!
//! Each template takes every liberty that its constraints allow: it destroys its clobbers and writes
//! its early outputs before it reads an input.

use std::fmt::Write;

use fastrand::Rng;

use crate::tools::{ARCHES, KEMPE, Verdict, execute, for_all_seeds, keep_failure, run, seeds};

const VARIABLES: u32 = 30;
const FUNCTIONS: u32 = 6;

/// In each instruction, `D` stands for the destination and `S` for the source.
#[derive(Clone, Copy)]
struct Syntax {
    set: &'static str,
    add: &'static str,
    add_memory: &'static str,
    add_float_bits: &'static str,
    jump_if_negative: &'static str,
    float_class: &'static str,
    registers: &'static [&'static str],
}

const RISCV: Syntax = Syntax {
    set: "li D, S",
    add: "add D, D, S",
    add_memory: "ld t5, S; add D, D, t5",
    add_float_bits: "fmv.x.d t5, S; add D, D, t5",
    jump_if_negative: "bltz D, S",
    float_class: "f",
    registers: &["t5", "a0", "a1", "a5", "a7", "t0", "t1", "s0", "s1", "s11", "ra"],
};

const X86: Syntax = Syntax {
    set: "movq $S, D",
    add: "addq S, D",
    add_memory: "addq S, D",
    add_float_bits: "movq S, %%r11; addq %%r11, D",
    jump_if_negative: "testq D, D; js S",
    float_class: "x",
    registers: &["r11", "rax", "rcx", "rdx", "rbx", "rsi", "rdi", "r8", "r12", "r15"],
};

/// One statement while its operands are added, and its model.
struct Statement<'a> {
    rng: &'a mut Rng,
    syntax: &'a Syntax,
    free_registers: Vec<&'static str>,
    declarations: String,
    outputs: Vec<String>,
    inputs: Vec<String>,
    /// The instructions before the inputs are read, those that read them, and those that follow.
    phases: [String; 3],
    /// The same in C, and then the assignments that both versions end with.
    model: [String; 3],
    assignments: String,
}

impl Statement<'_> {
    fn emit(&mut self, phase: usize, form: &str, dest: &str, source: &str) {
        _ = write!(self.phases[phase], "{}; ", form.replace('D', dest).replace('S', source));
    }

    /// Half of the time it is one of few, so that operands are often equal.
    fn variable(&mut self) -> String {
        let count = if self.rng.bool() { 3 } else { VARIABLES };
        format!("v{}", self.rng.u32(..count))
    }

    /// Declares a local, at times in a register of its own.
    fn local(&mut self, name: &str, value: &str) {
        _ = match self.free_registers.pop_if(|reg| *reg != "ra" && self.rng.u32(..4) == 0) {
            Some(reg) => write!(self.declarations, "PINNED({name}, \"{reg}\") = {value}; "),
            None => write!(self.declarations, "word {name} = {value}; "),
        };
    }

    fn output(&mut self, name: &str) {
        let (operand, old, new) = (format!("%[{name}]"), self.variable(), self.variable());
        let constraint = self.rng.choice(["=r", "=&r", "+r", "+&r"]).unwrap();
        self.local(name, &old);
        if constraint == "=&r" {
            self.emit(0, self.syntax.set, &operand, "5");
        } else if constraint == "=r" {
            self.emit(2, self.syntax.set, &operand, "5");
        } else if constraint == "+&r" {
            self.emit(0, self.syntax.add, &operand, &operand);
            _ = write!(self.model[0], "{name} *= 2; ");
        }
        if constraint.starts_with('=') {
            _ = write!(self.model[0], "{name} = 5; ");
        }
        self.emit(2, self.syntax.add, &operand, "%[sum]");
        _ = write!(self.model[2], "{name} += sum; ");
        _ = write!(self.assignments, "{new} = {name}; ");
        self.outputs.push(format!("[{name}] \"{constraint}\"({name})"));
    }

    fn input(&mut self, name: &str) {
        let (variable, Syntax { add, add_memory, add_float_bits, float_class, .. }) =
            (self.variable(), *self.syntax);
        let (constraint, form, value) = match self.rng.u32(..8) {
            0 => ("m", add_memory, format!("memory[{variable} % 4]")),
            1 => (float_class, add_float_bits, variable),
            2 => ("ri", add, format!("{}ul", self.rng.u32(..3))),
            3 => ("r", add, format!("{}ul", self.rng.u64(..) >> self.rng.u32(..64))),
            _ => {
                self.local(name, &variable);
                ("r", add, name.to_owned())
            }
        };
        self.emit(1, add, "%[sum]", "%[sum]");
        self.emit(1, form, "%[sum]", &format!("%[{name}]"));
        _ = write!(self.model[1], "sum = 2 * sum + {value}; ");
        self.inputs.push(format!("[{name}] \"{constraint}\"({value})"));
    }
}

/// Gives the statement and its model.
fn statement(rng: &mut Rng, syntax: &Syntax, number: u32) -> [String; 2] {
    let mut free_registers = syntax.registers[1..].to_vec();
    rng.shuffle(&mut free_registers);
    let mut clobbers = vec![syntax.registers[0]];
    clobbers.extend(free_registers.drain(..rng.usize(..3)));
    let (declarations, outputs, inputs, phases, model, assignments) = Default::default();
    let mut it = Statement {
        rng,
        syntax,
        free_registers,
        declarations,
        outputs,
        inputs,
        phases,
        model,
        assignments,
    };
    let percent = if syntax.float_class == "x" { "%%" } else { "" };
    clobbers.iter().for_each(|reg| it.emit(0, syntax.set, &format!("{percent}{reg}"), "99"));
    it.emit(0, syntax.set, "%[sum]", "1");
    it.outputs.push("[sum] \"=&r\"(sum)".into());
    (0..it.rng.u32(..4)).for_each(|index| it.output(&format!("out{index}")));
    (0..it.rng.u32(..4)).for_each(|index| it.input(&format!("in{index}")));

    let (mut qualifier, mut labels, mut jump) =
        (if it.rng.bool() { "volatile" } else { "" }, String::new(), String::new());
    if it.rng.u32(..4) == 0 {
        it.emit(2, syntax.jump_if_negative, "%[sum]", &format!("%l[skip{number}]"));
        (qualifier, labels, jump) =
            ("goto", format!(": skip{number}"), format!("if ((long)sum < 0) goto skip{number};"));
    }
    let asm = format!(
        "asm {qualifier}(\"{}\" : {} : {} : \"{}\" {labels});",
        it.phases.concat(),
        it.outputs.join(", "),
        it.inputs.join(", "),
        clobbers.join("\", \"")
    );
    let (declarations, assignments) = (&it.declarations, &it.assignments);
    [asm, it.model.concat() + &jump].map(|body| format!("{{ word sum = 1; {declarations}\n{body}\nv{number} ^= sum; skip{number}: {assignments} }}\n"))
}

fn source(seed: u64, syntax: &Syntax) -> String {
    let rng = &mut Rng::with_seed(seed);
    let each =
        |form: &str| (0..VARIABLES).map(|n| form.replace('#', &n.to_string())).collect::<String>();
    let (start, end) = (each("word v# = mix(x + #); "), each("x = x * 31 + v#; "));
    let mut versions = [String::new(), String::new()];
    for function in 0..FUNCTIONS {
        let mut bodies = [String::new(), String::new()];
        for number in 0..rng.u32(1..8) {
            let around = ["", "if (v4 & 1)", "for (int i = 0; i < n; i++)", "v5 = mix(v0);"];
            let around = rng.choice(around).unwrap();
            for (body, text) in bodies.iter_mut().zip(statement(rng, syntax, number)) {
                _ = write!(body, "{around} {text}");
            }
        }
        for ((version, body), name) in versions.iter_mut().zip(bodies).zip(["real", "model"]) {
            _ = writeln!(
                version,
                "OPAQUE word {name}{function}(word x, int n) {{ {start}\n{body}{end}return x; }}"
            );
        }
    }
    let checks =
        (0..FUNCTIONS).map(|n| format!("if (real{n}(x, 3) != model{n}(x, 3)) return {n} + 1;\n"));
    format!(
        "typedef unsigned long word;
#define OPAQUE __attribute__((noinline))
word memory[4] = {{11, -12, 13, -14}};
OPAQUE word mix(word x) {{ return (x ^ x >> 29) * 0x9e3779b97f4a7c15; }}
#define PINNED(name, place) register word name asm(place)
{}#undef PINNED
#define PINNED(name, place) word name
{}int main(void) {{ for (word x = 0; x < 8; x++) {{ {} }} }}\n",
        versions[0],
        versions[1],
        checks.collect::<String>()
    )
}

fn check(source: &str, arch: &str) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("asm.c"), source).unwrap();
    for flags in [&["-O0"][..], &["-O1"], &["-O2", "-g"], &["-O2", "--registers=5"]] {
        run(
            folder.path(),
            &[&[KEMPE, "--target", arch, "--verify", "-w", "asm.c", "-o", "asm"], flags].concat(),
        )?;
        execute(folder.path(), arch, "./asm")
            .map_err(|fault| format!("with {flags:?}, {fault}"))?;
    }
    Ok(())
}

#[test]
fn random_statements_agree_with_their_models() {
    for_all_seeds(seeds(20), |seed| {
        ARCHES.into_iter().zip([&RISCV, &X86]).try_for_each(|(arch, syntax)| {
            let source = source(seed, syntax);
            check(&source, arch).map_err(|fault| {
                format!("{}: {fault}", keep_failure(&format!("asm-{arch}-{seed}.c"), &source))
            })
        })
    });
}
