//! The description of an output section.

use super::cursor::{Cursor, Parsed, is_in_pattern, is_in_section_name, is_in_symbol, unsupported};
use super::{Fill, Inputs, Item, Output, Reader, SectionPattern, SortKey, Usage};

const SORTS: [(&str, Option<SortKey>); 6] = [
    ("SORT", Some(SortKey::Name)),
    ("SORT_BY_NAME", Some(SortKey::Name)),
    ("SORT_BY_ALIGNMENT", Some(SortKey::Alignment)),
    ("SORT_BY_INIT_PRIORITY", Some(SortKey::InitPriority)),
    ("SORT_BY_SIZE", Some(SortKey::Size)),
    ("SORT_NONE", None),
];

/// They would otherwise be taken for names.
const UNSUPPORTED: [&str; 9] = [
    "OVERLAY",
    "ONLY_IF_RO",
    "ONLY_IF_RW",
    "INPUT_SECTION_FLAGS",
    "CREATE_OBJECT_SYMBOLS",
    "LINKER_VERSION",
    "ASCIZ",
    "REVERSE",
    "AS_NEEDED",
];

impl Reader<'_> {
    pub(super) fn output(&mut self, cursor: &mut Cursor) -> Parsed<Output> {
        cursor.refuse_unsupported()?;
        let name = cursor.name(is_in_section_name, "a section or an assignment")?;
        let mut output = Output { name: name.text, span: name.span, ..Output::default() };
        if !cursor.sees(":") && cursor.clone().usage().is_none() {
            output.address = Some(cursor.expression()?);
        }
        output.usage = cursor.usage().unwrap_or_default();
        cursor.expect(":")?;
        while !cursor.sees("{") {
            let keyword = cursor.name(is_in_symbol, "`{`")?;
            let setting = match &*keyword.text {
                "AT" => &mut output.load_address,
                "ALIGN" => &mut output.align,
                "SUBALIGN" => &mut output.input_align,
                "ALIGN_WITH_INPUT" => {
                    output.pads_load_address = true;
                    continue;
                }
                _ => return unsupported(&keyword),
            };
            *setting = Some(cursor.parenthesized(Cursor::expression)?);
        }
        self.block(cursor, &mut |_, cursor| cursor.item().map(|item| output.items.extend(item)))?;
        loop {
            let mut ahead = cursor.clone();
            if cursor.eat(">") {
                output.home.region = Some(cursor.name(is_in_section_name, "a region")?);
            } else if ahead.eat_keyword("AT") && ahead.eat(">") {
                *cursor = ahead;
                output.home.load_region = Some(cursor.name(is_in_section_name, "a region")?);
            } else if cursor.eat(":") {
                output.home.segments.push(cursor.name(is_in_section_name, "a segment")?);
            } else if cursor.eat("=") {
                output.fill = Some(cursor.fill()?);
            } else {
                return Ok(output);
            }
        }
    }
}

impl Cursor {
    fn refuse_unsupported(&self) -> Parsed<()> {
        match self.clone().word(is_in_symbol) {
            Some(name) if UNSUPPORTED.contains(&&*name.text) => unsupported(&name),
            _ => Ok(()),
        }
    }

    /// Such as `(NOLOAD)`. The cursor moves only if it is there.
    pub(super) fn usage(&mut self) -> Option<Usage> {
        let mut ahead = self.clone();
        let usage = match &*ahead.eat("(").then(|| ahead.word(is_in_symbol))??.text {
            "NOLOAD" => Usage::NoLoad,
            "READONLY" => Usage::ReadOnly,
            "COPY" | "DSECT" | "INFO" | "OVERLAY" => Usage::Information,
            _ => return None,
        };
        ahead.eat(")").then(|| *self = ahead).map(|()| usage)
    }

    /// A bare hexadecimal number is as long as it is written.
    fn fill(&mut self) -> Parsed<Fill> {
        let mut ahead = self.clone();
        let text = ahead.word(is_in_symbol).map_or_else(String::new, |it| it.text);
        let digits = text.strip_prefix("0x").unwrap_or_default().chars().map(|it| it.to_digit(16));
        let is_alone = ahead.sees("/DISCARD/")
            || !ahead.rest().first().is_some_and(|it| b"+-*/%&|^<>?".contains(it));
        match digits.collect::<Option<Vec<_>>>() {
            Some(digits) if !digits.is_empty() && is_alone => {
                *self = ahead;
                let byte =
                    |pair: &[u32]| pair.iter().fold(0, |byte, &digit| byte << 4 | digit as u8);
                Ok(Fill::Digits(digits.rchunks(2).rev().map(byte).collect()))
            }
            _ => self.expression().map(Fill::Value),
        }
    }

    fn item(&mut self) -> Parsed<Option<Item>> {
        if let Some(action) = self.action()? {
            return Ok(Some(Item::Action(action)));
        }
        // ELF has its constructors in sections.
        if self.eat_keyword("CONSTRUCTORS") || self.eat("SORT(CONSTRUCTORS)") {
            return Ok(None);
        }
        let sizes = [("BYTE", 1), ("SHORT", 2), ("LONG", 4), ("QUAD", 8), ("SQUAD", 8)];
        Ok(Some(if let Some((_, size)) = sizes.into_iter().find(|it| self.eat_keyword(it.0)) {
            Item::Data(size, self.parenthesized(Cursor::expression)?)
        } else if self.eat_keyword("FILL") {
            Item::Fill(self.parenthesized(Cursor::fill)?)
        } else if self.eat_keyword("KEEP") {
            Item::Inputs(Inputs { keeps: true, ..self.parenthesized(Cursor::inputs)? })
        } else {
            Item::Inputs(self.inputs()?)
        }))
    }

    fn inputs(&mut self) -> Parsed<Inputs> {
        let SectionPattern { name: file, excluded_files, order } = self.pattern()?;
        let mut sections = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                sections.push(self.pattern()?);
                self.eat(",");
            }
        } else {
            sections.push(SectionPattern {
                name: "*".into(),
                excluded_files: Vec::new(),
                order: Vec::new(),
            });
        }
        sections.iter_mut().for_each(|it| it.excluded_files.extend_from_slice(&excluded_files));
        Ok(Inputs { file, sorts_files: !order.is_empty(), sections, keeps: false })
    }

    /// A pattern for files or for sections, with what may be wrapped around it.
    fn pattern(&mut self) -> Parsed<SectionPattern> {
        let (mut order, mut excluded_files, mut open) = (Vec::new(), Vec::new(), 0);
        loop {
            if let Some((_, key)) = SORTS.into_iter().find(|it| self.eat_keyword(it.0)) {
                self.expect("(")?;
                order.extend(key);
                open += 1;
            } else if self.eat_keyword("EXCLUDE_FILE") {
                excluded_files.extend(self.list()?.into_iter().map(|it| it.text));
            } else {
                self.refuse_unsupported()?;
                let name = self.name(is_in_pattern, "a pattern")?.text;
                (0..open).try_for_each(|_| self.expect(")"))?;
                return Ok(SectionPattern { name, excluded_files, order });
            }
        }
    }
}
