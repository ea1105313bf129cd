//! Declaration specifiers, and type names.

use super::declarator::Naming;
use super::{Parser, Result, is_punct};
use crate::front::attributes::{Attributes, Flag};
use crate::front::check::{Declarator, Namespace, Specifiers, Storage, TagKind};
use crate::front::names::Name;
use crate::front::token::{Keyword, Punct, Token, TokenKind};
use crate::front::types::{Integer, Qualifiers, Ty};
use crate::source::{Diagnostic, Span};

/// The type specifiers so far.
#[derive(Default)]
struct Words {
    base: Option<Base>,
    shorts: u8,
    longs: u8,
    signed: Option<bool>,
    complex: bool,
    is_contradictory: bool,
}

#[derive(Clone, Copy)]
enum Base {
    Char,
    Int,
    Int128,
    Float,
    Double,
    /// A type that no other specifier modifies.
    Whole(Ty),
}

impl Words {
    fn is_empty(&self) -> bool {
        self.base.is_none()
            && self.shorts == 0
            && self.longs == 0
            && self.signed.is_none()
            && !self.complex
    }

    fn set_base(&mut self, base: Base) {
        self.is_contradictory |= self.base.replace(base).is_some();
    }

    /// False if `keyword` is not a type specifier on its own.
    fn add(&mut self, keyword: Keyword) -> bool {
        match keyword {
            Keyword::Void => self.set_base(Base::Whole(Ty::VOID)),
            Keyword::Bool => self.set_base(Base::Whole(Ty::of(Integer::Bool))),
            Keyword::Char => self.set_base(Base::Char),
            Keyword::Int => self.set_base(Base::Int),
            Keyword::Int128 => self.set_base(Base::Int128),
            Keyword::Float => self.set_base(Base::Float),
            Keyword::Double => self.set_base(Base::Double),
            Keyword::Short => self.shorts = self.shorts.saturating_add(1),
            Keyword::Long => self.longs = self.longs.saturating_add(1),
            Keyword::Signed | Keyword::Unsigned => {
                self.is_contradictory |= self.signed.replace(keyword == Keyword::Signed).is_some();
            }
            Keyword::Complex => self.complex = true,
            _ => return false,
        }
        true
    }
}

pub(super) fn qualifier(keyword: Keyword) -> Option<Qualifiers> {
    match keyword {
        Keyword::Const => Some(Qualifiers::CONST),
        Keyword::Volatile => Some(Qualifiers::VOLATILE),
        Keyword::Restrict => Some(Qualifiers::RESTRICT),
        _ => None,
    }
}

fn storage_class(keyword: Keyword) -> Option<Storage> {
    match keyword {
        Keyword::Typedef => Some(Storage::Typedef),
        Keyword::Extern => Some(Storage::Extern),
        Keyword::Static => Some(Storage::Static),
        Keyword::Register => Some(Storage::Register),
        _ => None,
    }
}

impl Parser<'_> {
    #[inline]
    pub(super) fn starts_specifiers(&self, token: Token) -> bool {
        use Keyword::*;
        let TokenKind::Identifier(name) = token.kind else { return false };
        match self.check.program.names.keyword(name) {
            None => self.check.typedef_named(name).is_some(),
            Some(
                Alignof | Asm | Break | Case | Continue | Default | Do | Else | Extension | For
                | Generic | Goto | If | Imag | Label | Real | Return | Sizeof | StaticAssert
                | Switch | While | False | Nullptr | True,
            ) => false,
            Some(_) => true,
        }
    }

    /// Whether a name that nothing declares is here meant as a type.
    pub(super) fn is_unknown_type(&self, may_be_expression: bool) -> bool {
        let Some(name) = self.name_of(self.token).filter(|&name| !self.check.is_declared(name))
        else {
            return false;
        };
        let stars =
            (1..=4).take_while(|&distance| is_punct(self.peek(distance), Punct::Star)).count();
        let names_something = self.name_of(self.peek(1 + stars)).filter(|&next| next != name);
        match stars {
            0 => names_something.is_some(),
            _ => {
                !may_be_expression
                    || names_something.is_some_and(|next| !self.check.is_declared(next))
            }
        }
    }

    pub(super) fn specifiers(&mut self) -> Result<Specifiers> {
        let start = self.token.span;
        let mut found = Specifiers {
            ty: Ty::ERROR,
            storage: None,
            attributes: Attributes::default(),
            span: start,
            is_inferred: false,
            is_constexpr: false,
            has_tag_keyword: false,
            notice: None,
        };
        let (mut words, mut qualifiers, mut is_atomic) =
            (Words::default(), Qualifiers::NONE, false);
        let mut has_auto = false;
        while let TokenKind::Identifier(name) = self.token.kind {
            match self.keyword {
                None if !self.may_follow(&words, name) => break,
                None => match self.check.typedef_named(name) {
                    Some(ty) => {
                        found.notice = self.check.notice_of(name, Namespace::Ordinary);
                        words.set_base(Base::Whole(ty));
                    }
                    None if self.is_unknown_type(false) => {
                        let message = format!("unknown type `{}`", self.check.text(name));
                        self.check.report_unknown(
                            Diagnostic::error(self.token.span, message),
                            name,
                            true,
                        );
                        words.set_base(Base::Whole(Ty::ERROR));
                    }
                    None => break,
                },
                Some(keyword) if words.add(keyword) => {}
                Some(keyword) if let Some(one) = qualifier(keyword) => {
                    qualifiers = qualifiers | one
                }
                Some(keyword) if let Some(storage) = storage_class(keyword) => {
                    self.set_storage(&mut found, storage, self.token.span)
                }
                Some(Keyword::Auto) if !has_auto => has_auto = true,
                Some(Keyword::Auto) => self.set_storage(&mut found, Storage::Auto, self.token.span),
                Some(Keyword::Constexpr) => found.is_constexpr = true,
                Some(Keyword::BitInt) => {
                    return self.fail(self.token.span, "`_BitInt` is not supported");
                }
                Some(Keyword::Inline) => found.attributes.set(Flag::Inline),
                Some(Keyword::Noreturn) => found.attributes.set(Flag::NoReturn),
                Some(Keyword::ThreadLocal) => found.attributes.set(Flag::ThreadLocal),
                Some(Keyword::Extension) => {}
                Some(Keyword::AutoType) => {
                    found.is_inferred = true;
                    words.set_base(Base::Whole(Ty::INT));
                }
                Some(Keyword::Atomic) if !is_punct(self.peek(1), Punct::LeftParen) => {
                    is_atomic = true
                }
                Some(keyword) => {
                    is_atomic |= keyword == Keyword::Atomic;
                    if self
                        .nested(|this| this.compound_specifier(keyword, &mut found, &mut words))?
                    {
                        continue;
                    }
                    break;
                }
            }
            self.bump();
        }
        found.span = self.since(start);
        if has_auto && words.is_empty() && self.check.options.is_c23() {
            found.is_inferred = true;
            words.set_base(Base::Whole(Ty::INT));
        } else if has_auto {
            let span = found.span;
            self.set_storage(&mut found, Storage::Auto, span);
        }
        found.ty = self.resolve(&words, &found);
        if found.is_constexpr {
            self.constexpr_specifiers(&mut found);
        }
        if is_atomic {
            found.ty = self.check.atomic(found.ty, found.span);
        }
        if qualifiers != Qualifiers::NONE {
            found.ty = self.check.qualified(found.ty, qualifiers, found.span);
        }
        Ok(found)
    }

    /// Whether `name` could still be a type, and is not what is declared.
    fn may_follow(&self, words: &Words, name: Name) -> bool {
        words.is_empty()
            || words.complex && words.base.is_none() && self.check.names_builtin_type(name)
    }

    fn set_storage(&mut self, found: &mut Specifiers, storage: Storage, span: Span) {
        if found.storage.replace(storage).is_some() {
            self.check.error(span, "a declaration has at most one storage class");
        }
    }

    fn constexpr_specifiers(&mut self, found: &mut Specifiers) {
        if matches!(found.storage, Some(Storage::Extern | Storage::Typedef))
            || found.attributes.has(Flag::ThreadLocal)
        {
            self.check.error(found.span, "`constexpr` does not go with this storage class");
        }
        if self.check.is_file_scope() {
            found.storage.get_or_insert(Storage::Static);
        }
    }

    pub(super) fn refuse_storage(&mut self, specifiers: &Specifiers, what: &str) {
        if specifiers.storage.is_some() || specifiers.is_inferred || specifiers.is_constexpr {
            self.check.error(
                specifiers.span,
                format!("{what} cannot have a storage class or `__auto_type`"),
            );
        }
    }

    /// Reads a specifier of several tokens, if `keyword` starts one.
    fn compound_specifier(
        &mut self,
        keyword: Keyword,
        found: &mut Specifiers,
        words: &mut Words,
    ) -> Result<bool> {
        match keyword {
            Keyword::Attribute => self.attribute_list(&mut found.attributes)?,
            Keyword::Struct | Keyword::Union | Keyword::Enum => {
                let kind = match keyword {
                    Keyword::Struct => TagKind::Struct,
                    Keyword::Union => TagKind::Union,
                    _ => TagKind::Enum,
                };
                found.has_tag_keyword = true;
                words.set_base(Base::Whole(self.tag_specifier(kind, found)?));
            }
            Keyword::Typeof | Keyword::TypeofUnqual | Keyword::Atomic => {
                self.bump();
                let ty = self.parenthesized(|this| match this.starts_specifiers(this.token) {
                    true => this.type_name(),
                    false => this.expression().map(|operand| this.check.type_of_operand(operand)),
                })?;
                let ty = if keyword == Keyword::TypeofUnqual { ty.unqualified() } else { ty };
                words.set_base(Base::Whole(ty));
            }
            Keyword::Alignas => {
                let span = self.bump();
                let align =
                    self.parenthesized(|this| match this.starts_specifiers(this.token) {
                        true => this.type_name().map(|ty| this.check.align_of_type(ty, span)),
                        false => this.conditional(),
                    })?;
                let align = self.check.alignment(align);
                found.attributes.ask_alignment(align);
                found.attributes.set(Flag::Alignas);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn resolve(&mut self, words: &Words, found: &Specifiers) -> Ty {
        let pick =
            |signed, unsigned| Ty::of(if words.signed == Some(false) { unsigned } else { signed });
        let real = match (words.base, words.shorts, words.longs, words.signed) {
            _ if words.is_contradictory => None,
            (Some(Base::Whole(ty)), 0, 0, None) => Some(ty),
            (Some(Base::Char), 0, 0, None) => Some(Ty::CHAR),
            (Some(Base::Char), 0, 0, _) => Some(pick(Integer::SChar, Integer::UChar)),
            (None, 0, 0, None) if words.complex => Some(Ty::DOUBLE),
            (None, 0, 0, None) => return self.check.missing_type(found.span),
            (None | Some(Base::Int), 0, 0, _) => Some(pick(Integer::Int, Integer::UInt)),
            (None | Some(Base::Int), 1, 0, _) => Some(pick(Integer::Short, Integer::UShort)),
            (None | Some(Base::Int), 0, 1, Some(false)) => Some(Ty::ULONG),
            (None | Some(Base::Int), 0, 1, _) => Some(Ty::LONG),
            (None | Some(Base::Int), 0, 2, _) => Some(pick(Integer::LongLong, Integer::ULongLong)),
            (Some(Base::Int128), 0, 0, _) => {
                Some(self.check.if_it_fits(pick(Integer::Int128, Integer::UInt128), found.span))
            }
            (Some(Base::Float), 0, 0, None) => Some(Ty::FLOAT),
            (Some(Base::Double), 0, 0, None) => Some(Ty::DOUBLE),
            (Some(Base::Double), 0, 1, None) => Some(Ty::LONG_DOUBLE),
            _ => None,
        };
        match real {
            Some(real) if words.complex => self.check.complex(real),
            Some(real) => real,
            None => {
                self.check.error(found.span, "these type specifiers do not go together");
                Ty::ERROR
            }
        }
    }

    pub(super) fn type_name(&mut self) -> Result<Ty> {
        let (ty, specifiers) = self.type_name_with_storage()?;
        self.refuse_storage(&specifiers, "a type name");
        Ok(ty)
    }

    /// That of a cast, of `sizeof`, or of a compound literal, which in C23 may have a storage class.
    pub(super) fn parenthesized_type(&mut self) -> Result<(Ty, Specifiers)> {
        let (ty, specifiers) = self.parenthesized(Self::type_name_with_storage)?;
        if !self.is(Punct::LeftBrace) || !self.check.options.is_c23() {
            self.refuse_storage(&specifiers, "a type name");
        }
        Ok((ty, specifiers))
    }

    fn type_name_with_storage(&mut self) -> Result<(Ty, Specifiers)> {
        if !self.starts_specifiers(self.token) {
            return self.expected("a type");
        }
        let specifiers = self.specifiers()?;
        let Declarator { ty, attributes, span, .. } =
            self.declarator(&specifiers, Naming::Abstract)?;
        self.check.ignore_misplaced(attributes, span);
        let align =
            if attributes.has(Flag::Alignas) { attributes.align } else { attributes.type_align };
        Ok((self.check.program.types.aligned(ty, align), specifiers))
    }
}
