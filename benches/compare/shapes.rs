//! Generated C that stresses one dimension of a compiler each. Inputs come from memory or from
//! unknown functions, so that no optimizer can fold a shape away.

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Shape {
    /// Branches with calls, in one function
    Branches,
    /// Values that are all live at once
    LiveValues,
    /// One straight block
    StraightBlock,
    /// One `switch`
    Switch,
    /// Loops in a row
    Loops,
    /// A chain of functions that each change a global of their own
    CallChain,
    /// One recursive cycle of functions
    CallCycle,
    /// One array with an initializer
    Initializer,
}

impl Shape {
    /// The smaller of the two sizes to measure.
    pub fn base_size(self) -> usize {
        match self {
            Self::Initializer => 100_000,
            _ => 2_000,
        }
    }

    pub fn source(self, n: usize) -> String {
        let each =
            |line: &dyn Fn(usize) -> String| -> String { (0..n).map(|i| line(i) + "\n").collect() };
        let function = |body: String| {
            format!(
                "unsigned probe(unsigned);\nunsigned run(unsigned *p, unsigned n) {{\n\
                 unsigned a = p[0], b = p[1], c = p[2];\n{body}return a + b + c;\n}}\n"
            )
        };
        match self {
            Self::Branches => function(each(&|i| {
                format!(
                    "if (p[{i}] > a) a += probe(b + {i}); else {{ b ^= probe(c); c += a * n; }}"
                )
            })),
            Self::LiveValues => {
                let definitions = each(&|i| format!("unsigned v{i} = p[{i}] * n + {i};"));
                // The branches keep the values live across many blocks, and the call keeps
                // their loads from sinking to the uses.
                let uses = each(&|i| match i % 2 {
                    0 => format!("if (a & 1) b = probe(b + v{i});"),
                    _ => format!("a = a * 31 + v{i};"),
                });
                function(format!("{definitions}c = probe(c);\n{uses}"))
            }
            Self::StraightBlock => function(each(&|i| {
                format!(
                    "a += p[{}] * b; b ^= a >> {}; p[{i}] = a + c; c += b;",
                    i * 7 % n,
                    i % 31 + 1
                )
            })),
            Self::Switch => {
                let cases = each(&|i| {
                    let end = if i % 5 == 0 { "" } else { " break;" };
                    format!("case {}: a += p[{i}] ^ b; b = b * 3 + {i};{end}", i + i / 100 * 1000)
                });
                function(format!("while (n--) switch (probe(a)) {{\n{cases}default: c++;\n}}\n"))
            }
            Self::Loops => function(each(&|i| {
                format!(
                    "for (unsigned i = 0; i < n; i++) {{ a += p[i] * (b + {i}); p[i] = a ^ c; }}"
                )
            })),
            Self::CallChain => {
                let links = each(&|i| {
                    let next = i + 1;
                    format!(
                        "unsigned g{next}; unsigned f{next}(unsigned x) {{ g{next} += x; return f{i}(x + 1) + g{next}; }}"
                    )
                });
                format!("unsigned f0(unsigned x) {{ return x; }}\n{links}")
            }
            Self::CallCycle => {
                let declarations = each(&|i| format!("unsigned g{i}, f{i}(unsigned);"));
                let members = each(&|i| {
                    let (next, far) = ((i + 1) % n, (i * 7 + 3) % n);
                    format!(
                        "unsigned f{i}(unsigned x) {{ g{i} += x; return x < 2 ? g{far} : f{next}(x - 1) + f{far}(x / 2) + g{i}; }}"
                    )
                });
                declarations + &members
            }
            Self::Initializer => {
                let elements = each(&|i| format!("{},", i * 7919 % 100_003));
                format!("int table[] = {{\n{elements}}};\nint get(int i) {{ return table[i]; }}\n")
            }
        }
    }
}
