//! The builtins that ask an x86 processor for its features. As with gcc, libgcc keeps the answers.

use super::Builtin;
use crate::front::check::{Checker, Operator};
use crate::front::options::Library;
use crate::front::pool::List;
use crate::front::tree::{BinaryOp, ExprId, Global, Linkage};
use crate::front::types::{Length, Signature, Ty};
use crate::ir::{Arch, Visibility};
use crate::source::Span;

/// In the order of their bits.
const FEATURES: &str = "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop fma \
    avx512f bmi bmi2 aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf avx512vbmi \
    avx512ifma avx5124vnniw avx5124fmaps avx512vpopcntdq avx512vbmi2";

/// The word of `__cpu_model` that holds them, after the vendor, the type and the subtype.
const FEATURE_WORD: u64 = 3;

impl Checker<'_> {
    pub(super) fn processor_builtin(&self, name: &str) -> Option<Builtin> {
        let builtin = match name {
            "__builtin_cpu_init" => Builtin::CpuInit,
            "__builtin_cpu_supports" => Builtin::CpuSupports,
            _ => return None,
        };
        (self.options.machine.arch == Arch::X86_64 && self.options.library == Library::Glibc)
            .then_some(builtin)
    }

    pub(super) fn cpu_init(&mut self, span: Span) -> ExprId {
        let (result, params) = (Ty::INT, List::EMPTY);
        let signature =
            Signature { result, params, variadic: false, prototyped: true, ms_abi: false };
        let ty = self.program.types.function(signature);
        let function = self.libgcc_symbol("__cpu_indicator_init", ty, span);
        self.call(function, &mut [], span)
    }

    pub(super) fn cpu_supports(&mut self, feature: ExprId, span: Span) -> ExprId {
        let feature = self.value(feature);
        let name = self.program.literal_text(feature);
        let Some(bit) = FEATURES.split(' ').position(|known| Some(known.as_bytes()) == name) else {
            return self.invalid(span, "`__builtin_cpu_supports` knows no such feature");
        };
        let ty = self.program.types.array_of(Ty::UINT, Length::Fixed(FEATURE_WORD + 1));
        let model = self.libgcc_symbol("__cpu_model", ty, span);
        let [index, bit, one] =
            [FEATURE_WORD as i64, bit as i64, 1].map(|it| self.integer(it, Ty::INT, span));
        let word = self.subscript(model, index, span);
        let shifted = self.binary_at(Operator::Arithmetic(BinaryOp::ShiftRight), word, bit, span);
        let is_set = self.binary_at(Operator::Arithmetic(BinaryOp::And), shifted, one, span);
        self.conversion(is_set, Ty::INT, span)
    }

    /// Each component has its own copy.
    fn libgcc_symbol(&mut self, name: &str, ty: Ty, span: Span) -> ExprId {
        let name = self.program.names.intern(name);
        let id = *self.prefixed_functions.entry(name).or_insert_with(|| {
            let mut global = Global::new(Some(name), ty, span, Linkage::External);
            global.attributes.visibility = Some(Visibility::Hidden);
            self.program.globals.push(global)
        });
        self.use_global(id, span)
    }
}
