//! `va_list`, as each ABI defines it, and `va_arg`.

use crate::front::check::Checker;
use crate::front::tree::{ExprId, Intrinsic};
use crate::front::types::{Length, MemberDeclaration, Packing, Ty};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn system_v_va_list(&mut self) -> Ty {
        let (names, types) = (&mut self.program.names, &mut self.program.types);
        let fields = [
            ("gp_offset", Ty::UINT),
            ("fp_offset", Ty::UINT),
            ("overflow_arg_area", Ty::VOID_POINTER),
            ("reg_save_area", Ty::VOID_POINTER),
        ];
        let members = fields.map(|(name, ty)| {
            let name = Some(names.intern(name));
            MemberDeclaration { name, ty, span: Span::NONE, width: None, align: 0, packed: false }
        });
        let record = types.new_record(Some(names.intern("__va_list_tag")), false, Span::NONE);
        types.define_record(
            types.record_id(record).expect("a record"),
            &members,
            Packing::default(),
        );
        types.array_of(record, Length::Fixed(1))
    }

    pub(super) fn va_list_address(&mut self, list: ExprId) -> ExprId {
        // Where the list is an array, a parameter of its type is a pointer.
        let (address, wanted) = match self.types().element(self.va_list) {
            Some(element) => (self.value(list), element),
            None => (self.address_of(list, self.span_of(list)), self.va_list),
        };
        match self.types().pointee(self.type_of(address)) {
            Some(pointee) if self.program.types.compatible(pointee.unqualified(), wanted) => {
                address
            }
            _ if self.type_of(address).is_error() => address,
            _ => self.mismatch(list, "a `va_list`"),
        }
    }

    pub fn va_arg(&mut self, list: ExprId, ty: Ty, span: Span) -> ExprId {
        let list = self.va_list_address(list);
        if !self.types().is_complete(ty) || self.types().element(ty).is_some() {
            return self.invalid(span, format!("no argument has the type `{}`", self.show(ty)));
        }
        let passed = self.types().promoted_argument(ty);
        if self.types().size(passed) != self.types().size(ty) {
            let message =
                format!("`{}` is passed through `...` as `{}`", self.show(ty), self.show(passed));
            self.warn("varargs", span, message);
        }
        let argument = self.intrinsic(Intrinsic::VaArg, &[list], passed, span);
        self.convert(argument, ty)
    }
}
