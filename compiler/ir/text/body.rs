//! Parses the body of a function: declarations, blocks, instructions and terminators.

use super::DEFAULT_ALIGN;
use super::cursor::{Cursor, Parsed};
use super::keywords::Keyword;
use super::lexer::{Kind, Token};
use super::parse::Parser;
use super::scope::{FunctionScope, Name};
use crate::ir::{
    AbiType, Access, AliasTag, Arg, Block, BlockId, Call, CallResult, Case, Function, Goto, Inst,
    Linkage, MemType, Op, Operand, Overflow, Phi, Select, Switch, SymbolKind, Terminator, Test,
    Type,
};

pub struct Body<'p, 't> {
    parser: &'p mut Parser<'t>,
    pub scope: FunctionScope<'t>,
}

/// A word such as `add.i32`.
#[derive(Clone, Copy)]
struct Mnemonic<'t> {
    token: Token<'t>,
    name: &'t str,
    suffix: &'t str,
}

impl<'p, 't> Body<'p, 't> {
    pub fn parse(parser: &'p mut Parser<'t>, scope: FunctionScope<'t>) -> Parsed<Function> {
        let mut body = Body { parser, scope };
        body.cursor().expect("{")?;
        body.cursor().skip_newlines();
        while body.declaration()? {
            body.cursor().end_line()?;
        }
        if body.at_label() {
            body.label_definition()?;
        }
        loop {
            let block = body.block()?;
            body.scope.function.blocks.push(block);
            if body.cursor().eat("}") {
                return body.scope.finish();
            }
            if !body.at_label() {
                return body.cursor().expected("a label or `}` after the end of a block");
            }
            body.label_definition()?;
        }
    }

    pub fn cursor(&mut self) -> &mut Cursor<'t> {
        &mut self.parser.cursor
    }

    fn at_label(&self) -> bool {
        self.parser.cursor.token.kind == Kind::Word && self.parser.cursor.lookahead().text == ":"
    }

    fn label_definition(&mut self) -> Parsed<()> {
        let name = self.parser.name(Kind::Word, "a label")?;
        self.cursor().expect(":")?;
        self.cursor().skip_newlines();
        self.scope.place_label(name)
    }

    fn label(&mut self) -> Parsed<BlockId> {
        Ok(self.scope.label(self.parser.name(Kind::Word, "a label")?))
    }

    /// Takes a `slot`, `var` or `label` line, if there is one.
    fn declaration(&mut self) -> Parsed<bool> {
        if self.at_label() {
            return Ok(false);
        }
        if self.cursor().eat("slot") {
            let name = self.parser.name(Kind::Slot, "a slot")?;
            self.cursor().expect("size")?;
            let size = self.cursor().number()?;
            let align = self.cursor().option("align")?.unwrap_or(DEFAULT_ALIGN);
            self.scope.declare_slot(name, size, align)?;
        } else if self.cursor().eat("var") {
            let name = self.parser.name(Kind::Var, "a variable")?;
            self.cursor().expect(":")?;
            self.scope.typed_var(name, self.parser.cursor.keyword("a scalar type")?)?;
        } else if self.cursor().eat("label") {
            let label = self.parser.declare(SymbolKind::Label, true)?;
            self.parser.scope.module.symbols[label].linkage = Linkage::Internal;
            self.scope.function.labels.push(label);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn block(&mut self) -> Parsed<Block> {
        let (mut phis, mut insts) = (Vec::new(), Vec::new());
        loop {
            let first = self.cursor().token;
            if first.text == "}" || self.at_label() {
                return self.cursor().expected("a terminator, such as `jump` or `return`");
            }
            let results = self.results()?;
            let (dest, mnemonic) = (results.first().copied(), self.mnemonic("an instruction")?);
            if mnemonic.token.text == "asm" {
                let op = Op::Asm(Box::new(self.asm(&results)?));
                insts.push(Inst { dest: None, op, origin: self.cursor().span_from(first).into() });
            } else if results.len() > 1 {
                return self.cursor().error(first, "only `asm` has several results");
            } else if let (Some(dest), "phi") = (dest, mnemonic.name) {
                if !insts.is_empty() {
                    return self.cursor().error(mnemonic.token, "phis come first in a block");
                }
                phis.push(self.phi(dest, mnemonic)?);
            } else if let Some(terminator) = self.terminator(mnemonic)? {
                if dest.is_some() {
                    return self.cursor().error(first, "a terminator has no result");
                }
                let terminator_origin = self.cursor().span_from(first).into();
                self.cursor().end_line()?;
                return Ok(Block { phis, insts, terminator, terminator_origin });
            } else {
                insts.push(self.inst(first, dest, mnemonic)?);
            }
            self.cursor().end_line()?;
        }
    }

    fn results(&mut self) -> Parsed<Vec<Name<'t>>> {
        let mut names = Vec::new();
        if self.cursor().token.kind == Kind::Var {
            while names.is_empty() || self.cursor().eat(",") {
                let name = self.parser.name(Kind::Var, "a variable")?;
                self.scope.var(name)?;
                names.push(name);
            }
            self.cursor().expect("=")?;
        }
        Ok(names)
    }

    fn mnemonic(&mut self, what: &str) -> Parsed<Mnemonic<'t>> {
        let token = self.cursor().take(Kind::Word, what)?;
        let (name, suffix) = token.text.split_once('.').unwrap_or((token.text, ""));
        Ok(Mnemonic { token, name, suffix })
    }

    fn suffix<T: Keyword>(&mut self, Mnemonic { token, name, suffix }: Mnemonic) -> Parsed<T> {
        match T::from_keyword(suffix) {
            Some(ty) => Ok(ty),
            None => {
                self.cursor().error(token, format!("`{name}` needs a type, as in `{name}.i32`"))
            }
        }
    }

    fn phi(&mut self, dest: Name<'t>, mnemonic: Mnemonic) -> Parsed<Phi> {
        let ty = self.suffix(mnemonic)?;
        let mut phi = Phi { dest: self.scope.typed_var(dest, ty)?, inputs: Vec::new() };
        while !self.cursor().at_line_end() {
            if !phi.inputs.is_empty() {
                self.cursor().expect(",")?;
            }
            let from = self.label()?;
            self.cursor().expect(":")?;
            phi.inputs.push((from, self.operand(ty)?));
        }
        Ok(phi)
    }

    fn inst(&mut self, first: Token, dest: Option<Name<'t>>, mnemonic: Mnemonic) -> Parsed<Inst> {
        let op = match self.untyped_op(mnemonic.token.text)? {
            Some(op) => op,
            None => self.typed_op(mnemonic)?,
        };
        let dest = match (dest, op.result_type()) {
            (Some(name), Some(ty)) => Some(self.scope.typed_var(name, ty)?),
            (Some(_), None) => return self.cursor().error(first, "the instruction has no result"),
            (None, _) => None,
        };
        Ok(Inst { dest, op, origin: self.cursor().span_from(first).into() })
    }

    fn untyped_op(&mut self, name: &str) -> Parsed<Option<Op>> {
        let ty = self.scope.function.address_type;
        Ok(Some(match name {
            "call" => Op::Call(Box::new(self.call()?)),
            "memcopy" => {
                let (to, from) = (self.address()?, self.next_operand(ty)?);
                let (size, align) = self.extent()?;
                Op::MemCopy { to, from, size, align }
            }
            "memfill" => {
                let to = self.address()?;
                self.cursor().expect(",")?;
                let byte = self.cursor().bit_pattern(8)? as u8;
                let (size, align) = self.extent()?;
                Op::MemFill { to, byte, size, align }
            }
            "long" => Op::LongFloat(Box::new(self.long_float()?)),
            "stack_alloc" => Op::StackAlloc { ty, size: self.address()? },
            "stack_save" => Op::StackSave(ty),
            "frame_address" => Op::FrameAddress(ty),
            "fence" => Op::Fence(self.cursor().keyword("an ordering")?),
            "prefetch" => Op::Prefetch { address: self.address()? },
            "stack_restore" => Op::StackRestore { mark: self.address()? },
            "va_start" => Op::VaStart { list: self.address()? },
            "va_arg" => {
                let list = self.address()?;
                self.cursor().expect("->")?;
                match self.parser.abi_type()? {
                    AbiType::Scalar(ty) => Op::VaArg { list, ty },
                    AbiType::Aggregate(layout) => {
                        Op::VaArgAggregate { list, layout, to: self.destination()? }
                    }
                }
            }
            _ => return Ok(None),
        }))
    }

    fn typed_op(&mut self, mnemonic: Mnemonic) -> Parsed<Op> {
        let name = mnemonic.name;
        Ok(if name == "copy" {
            let ty = self.suffix(mnemonic)?;
            Op::Copy { ty, value: self.operand(ty)? }
        } else if name == "load" || name == "store" {
            self.memory_access(mnemonic)?
        } else if let Some(op) = Keyword::from_keyword(name) {
            let ty = self.suffix(mnemonic)?;
            Op::Atomic(Box::new(self.atomic(op, ty)?))
        } else if name == "select" {
            let ty = self.suffix(mnemonic)?;
            let test = self.test()?;
            let (if_true, if_false) = (self.next_operand(ty)?, self.next_operand(ty)?);
            Op::Select(Box::new(Select { test, ty, if_true, if_false }))
        } else if let Some(op) = Keyword::from_keyword(name) {
            let ty = self.suffix(mnemonic)?;
            Op::Unary { op, ty, value: self.operand(ty)? }
        } else if let Some(op) = Keyword::from_keyword(name) {
            let ty = self.suffix(mnemonic)?;
            let (lhs, rhs) = (self.operand(ty)?, self.next_operand(ty)?);
            let never = self.cursor().eat("no_overflow");
            let overflow = if never { Overflow::Never } else { Overflow::Wraps };
            Op::Binary { op, ty, overflow, lhs, rhs }
        } else if let Some(op) = Keyword::from_keyword(name) {
            let from = self.suffix(mnemonic)?;
            let value = self.operand(from)?;
            self.cursor().expect("->")?;
            Op::Convert { op, from, value, to: self.cursor().keyword("a scalar type")? }
        } else {
            Op::Compare(self.comparison(mnemonic, "instruction")?)
        })
    }

    fn memory_access(&mut self, mnemonic: Mnemonic) -> Parsed<Op> {
        let ty: MemType = self.suffix(mnemonic)?;
        self.cursor().expect("[")?;
        let address = self.address()?;
        let offset = self.cursor().option(",")?.unwrap_or(0);
        self.cursor().expect("]")?;
        let is_store = mnemonic.name == "store";
        let value = is_store.then(|| self.next_operand(ty.value_type())).transpose()?;
        let volatile = self.cursor().eat("volatile");
        let align = self.cursor().option("align")?.unwrap_or(u8::from(ty.size() == 1));
        let classes = self.cursor().option("classes")?.unwrap_or(AliasTag::ANY.classes);
        let member = self.cursor().option("member")?.unwrap_or(AliasTag::ANY.member);
        let access = Access { ty, volatile, align, tag: AliasTag { classes, member } };
        Ok(match value {
            Some(value) => Op::Store { access, address, offset, value },
            None => Op::Load { access, address, offset },
        })
    }

    fn extent(&mut self) -> Parsed<(u32, u8)> {
        self.cursor().expect("size")?;
        Ok((self.cursor().number()?, self.cursor().option("align")?.unwrap_or(1)))
    }

    fn call(&mut self) -> Parsed<Call> {
        let callee = self.address()?;
        let (mut args, mut named_args) = (Vec::new(), None);
        self.cursor().expect("(")?;
        while !self.cursor().eat(")") {
            if !args.is_empty() || named_args.is_some() {
                self.cursor().expect(",")?;
            }
            if named_args.is_none() && self.cursor().eat("...") {
                named_args = Some(args.len() as u32);
            } else {
                let ty = self.parser.abi_type()?;
                args.push(Arg {
                    ty,
                    value: self.operand(ty.operand_type(self.scope.function.address_type))?,
                });
            }
        }
        let result = match self.cursor().eat("->").then(|| self.parser.abi_type()).transpose()? {
            None => CallResult::Void,
            Some(AbiType::Scalar(ty)) => CallResult::Scalar(ty),
            Some(AbiType::Aggregate(layout)) => {
                CallResult::Aggregate { layout, to: self.destination()? }
            }
        };
        let [ms_abi, tail] = ["ms_abi", "tail"].map(|word| self.cursor().eat(word));
        Ok(Call { named_args, ms_abi, tail, ..Call::new(callee, args, result) })
    }

    fn destination(&mut self) -> Parsed<Operand> {
        self.cursor().expect("into")?;
        self.address()
    }

    fn terminator(&mut self, mnemonic: Mnemonic) -> Parsed<Option<Terminator>> {
        Ok(Some(match mnemonic.token.text {
            "jump" => Terminator::Jump(self.label()?),
            "branch" => self.branch()?,
            "goto" => Terminator::Goto(Box::new(self.goto()?)),
            "return" if self.cursor().at_line_end() => Terminator::Return(None),
            "return" => match self.scope.function.result {
                Some(ty) => Terminator::Return(Some(
                    self.operand(ty.operand_type(self.scope.function.address_type))?,
                )),
                None => return self.cursor().error(mnemonic.token, "the function has no result"),
            },
            "unreachable" => Terminator::Unreachable,
            "trap" => Terminator::Trap,
            _ if mnemonic.name == "switch" => Terminator::Switch(Box::new(self.switch(mnemonic)?)),
            _ => return Ok(None),
        }))
    }

    fn branch(&mut self) -> Parsed<Terminator> {
        let test = self.test()?;
        self.cursor().expect(",")?;
        let if_true = self.label()?;
        self.cursor().expect(",")?;
        let if_false = self.label()?;
        let likely = self.cursor().eat("likely");
        let expect = (likely || self.cursor().eat("unlikely")).then_some(likely);
        Ok(Terminator::Branch { test, if_true, if_false, expect })
    }

    fn switch(&mut self, mnemonic: Mnemonic) -> Parsed<Switch> {
        let ty: Type = self.suffix(mnemonic)?;
        let value = self.operand(ty)?;
        let (mut cases, mut default) = (Vec::new(), None);
        self.cursor().expect("{")?;
        while self.cursor().next_entry() {
            if default.is_none() && self.cursor().eat("default") {
                self.cursor().expect(":")?;
                default = Some(self.label()?);
                continue;
            }
            let low = self.cursor().constant(ty)?;
            let high = if self.cursor().eat("to") { self.cursor().constant(ty)? } else { low };
            self.cursor().expect(":")?;
            cases.push(Case { low, high, target: self.label()? });
        }
        cases.sort_by_key(|case| case.low);
        match default {
            Some(default) => Ok(Switch { ty, value, cases, default }),
            None => self.cursor().error(mnemonic.token, "the switch has no `default`"),
        }
    }

    fn goto(&mut self) -> Parsed<Goto> {
        let (address, mut edges) = (self.address()?, Vec::new());
        self.cursor().expect("{")?;
        while self.cursor().next_entry() {
            let label = self.parser.symbol()?;
            self.cursor().expect(":")?;
            edges.push((label, self.label()?));
        }
        Ok(Goto { address, edges })
    }

    fn test(&mut self) -> Parsed<Test> {
        let mnemonic = self.mnemonic("a comparison")?;
        self.comparison(mnemonic, "comparison")
    }

    fn comparison(&mut self, mnemonic: Mnemonic, what: &str) -> Parsed<Test> {
        let Some(cond) = Keyword::from_keyword(mnemonic.name) else {
            let message = format!("unknown {what} `{:.40}`", mnemonic.token.text);
            return self.cursor().error(mnemonic.token, message);
        };
        let ty = self.suffix(mnemonic)?;
        Ok(Test { cond, ty, lhs: self.operand(ty)?, rhs: self.next_operand(ty)? })
    }

    pub fn address(&mut self) -> Parsed<Operand> {
        self.operand(self.scope.function.address_type)
    }

    pub fn next_operand(&mut self, ty: Type) -> Parsed<Operand> {
        self.cursor().expect(",")?;
        self.operand(ty)
    }

    pub fn operand(&mut self, ty: Type) -> Parsed<Operand> {
        Ok(match self.cursor().token.kind {
            Kind::Var => self.scope.var(self.parser.name(Kind::Var, "a variable")?)?.into(),
            Kind::Slot => {
                let slot = self.scope.slots.get(self.parser.name(Kind::Slot, "a slot")?)?;
                Operand::Slot(slot, self.cursor().offset()?)
            }
            Kind::Symbol => Operand::Global(self.parser.symbol()?, self.cursor().offset()?),
            _ => Operand::Const(self.cursor().constant(ty)?),
        })
    }
}
