//! Initializers and their designators.

use super::{Parser, Result, is_punct};
use crate::front::check::InitializerBuilder;
use crate::front::options::Standard;
use crate::front::token::Punct;
use crate::front::types::Ty;

impl Parser<'_> {
    pub(super) fn initializer(&mut self, builder: &mut InitializerBuilder) -> Result<()> {
        if self.is(Punct::LeftBrace) {
            return self.nested(|this| this.initializer_list(builder));
        }
        let value = self.assignment()?;
        self.check.initial_value(builder, value);
        Ok(())
    }

    /// Passes the `= {}` of a variable-length array, which can have no other initializer.
    pub(super) fn eat_empty_array_initializer(&mut self, ty: Ty) -> bool {
        let empty = [Punct::Equal, Punct::LeftBrace, Punct::RightBrace];
        let found = self.check.program.types.is_variable_length(ty)
            && (0..).zip(empty).all(|(distance, punct)| is_punct(self.peek(distance), punct));
        if found {
            self.seek(self.at + empty.len());
        }
        found
    }

    fn initializer_list(&mut self, builder: &mut InitializerBuilder) -> Result<()> {
        let open = self.bump();
        self.check.open_brace(builder, open);
        if self.is(Punct::RightBrace) && self.check.options.standard < Standard::C23 {
            self.check.pedantic(open, "an empty initializer before C23");
        }
        while !self.is(Punct::RightBrace) {
            let (start, ranges) = (self.token.span, builder.open_ranges());
            self.designation(builder)?;
            self.initializer(builder)?;
            self.check.close_ranges(builder, ranges, start);
            if !self.eat(Punct::Comma) {
                break;
            }
        }
        self.expect(Punct::RightBrace)?;
        self.check.close_brace(builder);
        Ok(())
    }

    fn designation(&mut self, builder: &mut InitializerBuilder) -> Result<()> {
        let is_designator = |this: &Self| this.is(Punct::Dot) || this.is(Punct::LeftBracket);
        if let Some(name) =
            self.name_of(self.token).filter(|_| is_punct(self.peek(1), Punct::Colon))
        {
            // GNU's old spelling of `.name =`.
            builder.begin_designation();
            self.check.designate_member(builder, name, self.token.span);
            self.seek(self.at + 2);
        } else if is_designator(self) {
            builder.begin_designation();
            self.designator(builder)?;
            while is_designator(self) {
                self.check.continue_designation(builder, self.token.span);
                self.designator(builder)?;
            }
            // GNU lets an index go without the `=`.
            if !self.eat(Punct::Equal) && !is_punct(self.tokens[self.at - 1], Punct::RightBracket) {
                return self.expected("`=`");
            }
        }
        Ok(())
    }

    fn designator(&mut self, builder: &mut InitializerBuilder) -> Result<()> {
        if self.eat(Punct::Dot) {
            let (name, span) = self.expect_name()?;
            self.check.designate_member(builder, name, span);
            return Ok(());
        }
        let start = self.bump();
        let low = self.conditional()?;
        let high = if self.eat(Punct::Ellipsis) { Some(self.conditional()?) } else { None };
        self.expect(Punct::RightBracket)?;
        self.check.designate_elements(builder, low, high, self.since(start));
        Ok(())
    }
}
