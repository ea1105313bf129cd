//! Tiny to IR text in one pass, with no tree and no SSA: each variable becomes an IR variable.

use std::collections::{HashMap, HashSet};

type Result<T = ()> = std::result::Result<T, String>;

const PRELUDE: &str = r#"kir 1
declare function @printf
data @.Lformat internal constant { "%ld\n\0" }
function @tiny.print(%value: i64) -> i64 internal {
    call @printf(i64 @.Lformat, ..., i64 %value) -> i32
    return %value
}
function @main() -> i32 {
    call @tiny.main() -> i64
    return 0
}
"#;

/// The operators with their instructions, from the loosest to the tightest. The first are tests.
const OPERATORS: [&[(&str, &str)]; 3] = [
    &[("=", "eq"), ("<", "slt"), (">", "sgt")],
    &[("+", "add"), ("-", "sub")],
    &[("*", "mul"), ("/", "sdiv"), ("%", "srem")],
];

pub fn translate(source: &str) -> Result<String> {
    let mut tiny = Translator { source, rest: source, ir: PRELUDE.into(), ..Default::default() };
    tiny.arities.insert("print", 1);
    while !tiny.peek().is_empty() {
        tiny.function()?;
    }
    tiny.require(tiny.arities.get("main") == Some(&0), "expected `fn main()`")?;
    Ok(tiny.ir)
}

#[derive(Default)]
struct Translator<'a> {
    source: &'a str,
    rest: &'a str,
    arities: HashMap<&'a str, usize>,
    variables: HashSet<&'a str>,
    ir: String,
}

impl<'a> Translator<'a> {
    fn function(&mut self) -> Result {
        self.expect("fn")?;
        let (name, parameters) = (self.name()?, self.list(Self::name)?);
        self.variables = HashSet::from_iter(parameters.iter().copied());
        let is_new = self.arities.insert(name, parameters.len()).is_none();
        self.require(
            is_new && self.variables.len() == parameters.len(),
            "a name is defined twice",
        )?;
        let parameters = Vec::from_iter(parameters.iter().map(|name| format!("%{name}: i64")));
        self.ir +=
            &format!("function @tiny.{name}({}) -> i64 internal {{\n", parameters.join(", "));
        self.block()?;
        self.ir += "return 0\n}\n";
        Ok(())
    }

    fn block(&mut self) -> Result {
        self.expect("{")?;
        while !self.accept("}") {
            self.statement()?;
        }
        Ok(())
    }

    fn statement(&mut self) -> Result {
        // No two statements start at the same place, so that makes labels unique.
        let n = self.rest.len();
        let is_loop = self.accept("while");
        if is_loop || self.accept("if") {
            self.ir += &format!("jump test{n}\ntest{n}:\n");
            let condition = self.expression(0)?;
            self.ir += &format!("branch ne.i64 {condition}, 0, body{n}, else{n}\nbody{n}:\n");
            self.block()?;
            self.ir += &format!("jump {}{n}\nelse{n}:\n", if is_loop { "test" } else { "end" });
            if !is_loop && self.accept("else") {
                self.block()?;
            }
            self.ir += &format!("jump end{n}\nend{n}:\n");
            return Ok(());
        }
        if self.accept("return") {
            let value = self.expression(0)?;
            self.ir += &format!("return {value}\nend{n}:\n");
        } else if self.accept("let") {
            let (name, (), value) = (self.name()?, self.expect("=")?, self.expression(0)?);
            self.variables.insert(name);
            self.ir += &format!("%{name} = copy.i64 {value}\n");
        } else {
            self.expression(0)?;
        }
        self.expect(";")
    }

    /// Returns the operand that holds the value.
    fn expression(&mut self, level: usize) -> Result<String> {
        let Some(operators) = OPERATORS.get(level) else { return self.primary() };
        let mut left = self.expression(level + 1)?;
        while let Some((_, instruction)) = operators.iter().find(|(symbol, _)| self.accept(symbol))
        {
            let right = self.expression(level + 1)?;
            let operation = format!("{instruction}.i64 {left}, {right}");
            left = self.temporary(if level == 0 {
                format!("select.i64 {operation}, 1, 0")
            } else {
                operation
            });
        }
        Ok(left)
    }

    fn primary(&mut self) -> Result<String> {
        if let Ok(number) = self.peek().parse::<i64>() {
            self.next();
            return Ok(number.to_string());
        }
        if self.accept("(") {
            return self.expression(0).and_then(|value| self.expect(")").map(|()| value));
        }
        let name = self.name()?;
        if self.peek() != "(" {
            self.require(self.variables.contains(name), &format!("no variable `{name}`"))?;
            return Ok(format!("%{name}"));
        }
        let arguments = self.list(|tiny| Ok(format!("i64 {}", tiny.expression(0)?)))?;
        let is_known = self.arities.get(name) == Some(&arguments.len());
        self.require(is_known, &format!("no function `{name}` of {} arguments", arguments.len()))?;
        Ok(self.temporary(format!("call @tiny.{name}({}) -> i64", arguments.join(", "))))
    }

    fn temporary(&mut self, instruction: String) -> String {
        let name = format!("%{}", self.ir.len());
        self.ir += &format!("{name} = {instruction}\n");
        name
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        self.expect("(")?;
        while !self.accept(")") {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A token is a word or one other character, and is empty at the end. `#` starts a comment.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        &self.rest[..(self.rest.len() - after.len()).max(self.rest.ceil_char_boundary(1))]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn name(&mut self) -> Result<&'a str> {
        let is_name = self.peek().starts_with(|c: char| c.is_ascii_alphabetic());
        self.require(is_name, "expected a name").map(|()| self.next())
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str) -> Result {
        let is_there = self.accept(token);
        self.require(is_there, &format!("expected `{token}`"))
    }

    fn require(&self, condition: bool, message: &str) -> Result {
        let line = || self.source[..self.source.len() - self.rest.len()].split('\n').count();
        if condition { Ok(()) } else { Err(format!("line {}: {message}", line())) }
    }
}
