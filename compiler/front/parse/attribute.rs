//! `__attribute__((...))`.

use super::{Parser, Result, is_punct};
use crate::front::attributes::{Attribute, Attributes, Flag, Format, FormatStyle, Notice, Retype};
use crate::front::names::Name;
use crate::front::token::{Keyword, Punct, Token, TokenKind};
use crate::front::tree::ExprId;
use crate::ir::Contraction;
use crate::ir::{Arch, Privilege, Visibility};
use crate::source::{Severity, Span};

/// What `aligned` means without a number.
const BIGGEST_ALIGNMENT: u32 = 16;

/// The priority of a constructor or destructor that states none.
const DEFAULT_PRIORITY: u16 = u16::MAX;

/// How the options of `optimize` start that only trade speed, size and precision.
const TUNING_OPTIONS: &[&str] = &[
    "O",
    "align-",
    "associative-math",
    "crossjumping",
    "expensive-optimizations",
    "fast-math",
    "finite-math-only",
    "fp-contract",
    "gcse",
    "if-conversion",
    "inline",
    "ipa-",
    "ivopts",
    "no-math-errno",
    "no-stack-protector",
    "no-trapping-math",
    "omit-frame-pointer",
    "peel-loops",
    "prefetch-",
    "rename-registers",
    "reorder-",
    "sched",
    "strict-aliasing",
    "tracer",
    "tree-",
    "unroll-",
    "unsafe-math-optimizations",
    "unswitch-loops",
];

fn only_tunes(option: &str) -> bool {
    let is_listed = |option: &str| TUNING_OPTIONS.iter().any(|start| option.starts_with(start));
    match option.strip_prefix("no-") {
        Some("omit-frame-pointer" | "tree-loop-distribute-patterns") => false,
        negated => is_listed(option) || negated.is_some_and(is_listed),
    }
}

impl Parser<'_> {
    #[inline]
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.keyword == Some(Keyword::Attribute) {
            self.attribute_list(attributes)?;
        }
        Ok(())
    }

    pub(super) fn attribute_list(&mut self, attributes: &mut Attributes) -> Result<()> {
        let is_standard = self.at_standard_attributes();
        let [open, close] = match is_standard {
            true => [Punct::LeftBracket, Punct::RightBracket],
            false => [Punct::LeftParen, Punct::RightParen],
        };
        self.bump();
        if !is_standard {
            self.expect(open)?;
        }
        self.expect(open)?;
        self.comma_list(close, |this| match this.token.kind {
            TokenKind::Identifier(name) if is_standard => this.standard_attribute(name, attributes),
            TokenKind::Identifier(name) => this.attribute(name, attributes),
            _ => Ok(()),
        })?;
        self.expect(close).map(drop)
    }

    /// The first token from `distance` on that is no part of an attribute.
    pub(super) fn peek_past_attributes(&self, distance: usize) -> Token {
        let last = self.tokens.len() - 1;
        let mut at = (self.at + distance).min(last);
        while self.keyword_of(self.tokens[at]) == Some(Keyword::Attribute) {
            let after = match self.opens_standard_attributes(at) {
                true => self.after_standard_attributes(at),
                false => self.after_parenthesized(at + 1),
            };
            at = after.map_or(last, |after| after.min(last));
        }
        self.tokens[at]
    }

    pub(super) fn bare_text(&self, name: Name) -> &str {
        let text = self.check.text(name);
        text.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(text)
    }

    /// Attributes of a label, a statement or an array's brackets, where none has an effect.
    pub(super) fn inert_attributes(&mut self) -> Result<()> {
        let (mut attributes, span) = (Attributes::default(), self.token.span);
        self.attributes(&mut attributes)?;
        self.check.ignore_misplaced(attributes, span);
        Ok(())
    }

    pub(super) fn attribute(&mut self, name: Name, attributes: &mut Attributes) -> Result<()> {
        let span = self.bump();
        if self.is(Punct::LeftParen) && is_punct(self.peek(1), Punct::RightParen) {
            self.seek(self.at + 2);
        }
        let has_arguments = self.is(Punct::LeftParen);
        match Attribute::named(self.bare_text(name)) {
            Some(Attribute::Flag(flag @ (Flag::Constructor | Flag::Destructor)))
                if has_arguments =>
            {
                attributes.set(flag);
                let priority =
                    self.small_argument("a priority")?.filter(|&given| given != DEFAULT_PRIORITY);
                match flag {
                    Flag::Constructor => attributes.constructor_priority = priority,
                    _ => attributes.destructor_priority = priority,
                }
            }
            Some(Attribute::Flag(flag)) => attributes.set(flag),
            Some(Attribute::Aligned) if has_arguments => {
                let align = self.parenthesized(Self::conditional)?;
                attributes.ask_alignment(self.check.alignment(align));
            }
            Some(Attribute::Aligned) => attributes.ask_alignment(BIGGEST_ALIGNMENT),
            Some(Attribute::CallNotice(severity)) => {
                attributes.call_notice = Some(self.notice(severity)?)
            }
            Some(Attribute::UseNotice(severity)) => {
                attributes.use_notice = Some(self.notice(severity)?)
            }
            Some(Attribute::Interrupt) if self.check.options.machine.arch == Arch::Riscv => {
                attributes.interrupt = self.privilege()?
            }
            Some(Attribute::Interrupt) => attributes.refused = Some(name),
            Some(Attribute::Mode) => {
                // The new type has its own alignment.
                (attributes.retype, attributes.type_align) =
                    (Some(self.parenthesized(Self::mode)?), 0);
            }
            Some(Attribute::Optimize) => self.optimize_options(attributes, span)?,
            Some(Attribute::Target) => self.target_options(span)?,
            Some(Attribute::VectorSize) => {
                let size = self.small_argument("the size of a vector")?;
                attributes.retype =
                    size.map(|size| Retype::Vector(size.clamp(1, 1 << 15).next_power_of_two()));
            }
            Some(Attribute::Visibility) => attributes.visibility = self.visibility()?,
            Some(Attribute::Refused) => {
                if self.bare_text(name) == "ms_abi" && self.check.options.machine.abi.has_ms_abi {
                    attributes.set(Flag::MsAbi);
                } else {
                    attributes.refused = Some(name);
                }
            }
            Some(Attribute::Placement(which)) => self.placement(which, attributes)?,
            Some(Attribute::Format) => attributes.format = self.format(),
            Some(Attribute::Harmless) => {}
            Some(Attribute::Ignored) => {
                let message =
                    format!("the unsupported attribute `{}` is ignored", self.bare_text(name));
                self.check.disobey(span, message);
            }
            None => {
                let message =
                    format!("the unknown attribute `{}` is ignored", self.bare_text(name));
                self.check.warn("attributes", span, message);
            }
        }
        if self.is(Punct::LeftParen) { self.skip_parenthesized() } else { Ok(()) }
    }

    /// Only looks at `(printf, 1, 2)`. Other styles and computed positions are not checked.
    fn format(&self) -> Option<Format> {
        let style = match self.bare_text(self.name_of(self.peek(1))?) {
            "printf" | "gnu_printf" => FormatStyle::Print,
            "scanf" | "gnu_scanf" => FormatStyle::Scan,
            _ => return None,
        };
        let position = |distance, end| match self.peek(distance).kind {
            TokenKind::Number(literal) if is_punct(self.peek(distance + 1), end) => {
                let digits = str::from_utf8(self.check.program.names.spelling(literal)).ok()?;
                digits.parse::<u8>().ok()?.checked_sub(1)
            }
            _ => None,
        };
        Some(Format {
            style,
            string: position(3, Punct::Comma)?,
            first: position(5, Punct::RightParen)?,
        })
    }

    fn notice(&mut self, severity: Severity) -> Result<Notice> {
        if !self.is(Punct::LeftParen) {
            return Ok(Notice { severity, text: None });
        }
        // clang allows a second argument, which names a replacement.
        let first = self.arguments()?.first().copied();
        let text = first.map(|string| self.check.string_text(string));
        Ok(Notice { severity, text: text.map(|text| self.check.program.names.intern(&text)) })
    }

    fn privilege(&mut self) -> Result<Option<Privilege>> {
        if !self.is(Punct::LeftParen) {
            return Ok(Some(Privilege::Machine));
        }
        let string = self.parenthesized(Self::string)?;
        Ok(Some(match self.check.string_text(string).as_str() {
            "machine" => Privilege::Machine,
            "supervisor" => Privilege::Supervisor,
            "user" => Privilege::User,
            other => {
                let message = format!("the kind of interrupt `{other}` is not supported");
                self.check.error(self.check.span_of(string), message);
                return Ok(None);
            }
        }))
    }

    fn visibility(&mut self) -> Result<Option<Visibility>> {
        let string = self.parenthesized(Self::string)?;
        Ok(Some(match self.check.string_text(string).as_str() {
            "default" => Visibility::Default,
            "protected" => Visibility::Protected,
            "hidden" => Visibility::Hidden,
            "internal" => Visibility::Internal,
            other => {
                self.check
                    .error(self.check.span_of(string), format!("unknown visibility `{other}`"));
                return Ok(None);
            }
        }))
    }

    /// The words of the arguments, which are lists with commas. A number stands for a level.
    fn options(&mut self) -> Result<Vec<String>> {
        if !self.is(Punct::LeftParen) {
            return Ok(Vec::new());
        }
        let arguments = self.arguments()?;
        let text = |&argument: &ExprId| match self.check.try_integer_constant(argument) {
            Some(level) => level.to_string(),
            None => self.check.string_text(argument),
        };
        let all = arguments.iter().map(text).collect::<Vec<_>>().join(",");
        Ok(all.split(',').map(str::trim).filter(|word| !word.is_empty()).map(Into::into).collect())
    }

    fn optimize_options(&mut self, attributes: &mut Attributes, span: Span) -> Result<()> {
        for option in self.options()? {
            match option.strip_prefix("-f").or(option.strip_prefix('-')).unwrap_or(&option) {
                "wrapv" | "no-strict-overflow" | "no-strict-aliasing" | "O0" | "0" => {
                    attributes.set(Flag::Lenient)
                }
                "1" | "2" | "3" | "s" => {}
                "fp-contract=off" if self.check.options.code.contraction != Contraction::Off => {
                    self.ignore_option("optimize", &option, span)
                }
                "no-fast-math" | "no-associative-math" | "no-unsafe-math-optimizations"
                    if self.check.options.code.unsafe_math =>
                {
                    self.ignore_option("optimize", &option, span)
                }
                other if only_tunes(other) => {}
                _ => self.ignore_option("optimize", &option, span),
            }
        }
        Ok(())
    }

    /// Code for the base instruction set suits every option that only adds instructions.
    fn target_options(&mut self, span: Span) -> Result<()> {
        for option in self.options()? {
            if matches!(option.as_str(), "general-regs-only" | "no-sse" | "no-sse2" | "fpmath=387")
            {
                self.ignore_option("target", &option, span);
            }
        }
        Ok(())
    }

    fn ignore_option(&mut self, attribute: &str, option: &str, span: Span) {
        let message = format!("`{option}` in the attribute `{attribute}` is ignored");
        self.check.disobey(span, message);
    }

    fn small_argument(&mut self, what: &str) -> Result<Option<u16>> {
        let argument = self.parenthesized(Self::conditional)?;
        let Some(value) = self.check.integer_constant(argument, what) else { return Ok(None) };
        if u16::try_from(value).is_err() {
            self.check.error(
                self.check.span_of(argument),
                format!("{what} must be between 0 and {}", u16::MAX),
            );
        }
        Ok(value.try_into().ok())
    }

    fn mode(&mut self) -> Result<Retype> {
        let (name, span) = self.expect_name()?;
        Ok(match self.bare_text(name) {
            "QI" | "byte" => Retype::IntegerMode(1),
            "HI" => Retype::IntegerMode(2),
            "SI" => Retype::IntegerMode(4),
            "DI" => Retype::IntegerMode(8),
            "word" | "pointer" | "unwind_word" => {
                Retype::IntegerMode(self.check.options.machine.pointer_size() as u8)
            }
            "TI" => Retype::IntegerMode(16),
            "SF" => Retype::FloatMode(4),
            "DF" => Retype::FloatMode(8),
            "XF" => Retype::FloatMode(10),
            "TF" => Retype::FloatMode(16),
            "SC" => Retype::ComplexMode(4),
            "DC" => Retype::ComplexMode(8),
            "XC" => Retype::ComplexMode(10),
            "TC" => Retype::ComplexMode(16),
            other => return self.fail(span, format!("the mode `{other}` is not supported")),
        })
    }
}
