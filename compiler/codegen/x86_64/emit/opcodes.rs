//! The names that iced-x86 gives to encodings and registers, in tables.

use iced_x86::Code::{self, *};
use iced_x86::Register::{self, *};

/// One opcode for each `Size`.
type BySize = [Code; 4];

/// The encodings of an instruction with two general operands.
pub struct Forms {
    pub from_reg: BySize,
    pub from_memory: BySize,
    pub from_byte: BySize,
    pub from_immediate: BySize,
    /// From an immediate into `%rax`, which saves a byte.
    pub accumulator: BySize,
}

pub const ADD: Forms = Forms {
    from_reg: [Add_rm8_r8, Add_rm16_r16, Add_rm32_r32, Add_rm64_r64],
    from_memory: [Add_r8_rm8, Add_r16_rm16, Add_r32_rm32, Add_r64_rm64],
    from_byte: [INVALID, Add_rm16_imm8, Add_rm32_imm8, Add_rm64_imm8],
    from_immediate: [Add_rm8_imm8, Add_rm16_imm16, Add_rm32_imm32, Add_rm64_imm32],
    accumulator: [Add_AL_imm8, Add_AX_imm16, Add_EAX_imm32, Add_RAX_imm32],
};
pub const SUB: Forms = Forms {
    from_reg: [Sub_rm8_r8, Sub_rm16_r16, Sub_rm32_r32, Sub_rm64_r64],
    from_memory: [Sub_r8_rm8, Sub_r16_rm16, Sub_r32_rm32, Sub_r64_rm64],
    from_byte: [INVALID, Sub_rm16_imm8, Sub_rm32_imm8, Sub_rm64_imm8],
    from_immediate: [Sub_rm8_imm8, Sub_rm16_imm16, Sub_rm32_imm32, Sub_rm64_imm32],
    accumulator: [Sub_AL_imm8, Sub_AX_imm16, Sub_EAX_imm32, Sub_RAX_imm32],
};
pub const AND: Forms = Forms {
    from_reg: [And_rm8_r8, And_rm16_r16, And_rm32_r32, And_rm64_r64],
    from_memory: [And_r8_rm8, And_r16_rm16, And_r32_rm32, And_r64_rm64],
    from_byte: [INVALID, And_rm16_imm8, And_rm32_imm8, And_rm64_imm8],
    from_immediate: [And_rm8_imm8, And_rm16_imm16, And_rm32_imm32, And_rm64_imm32],
    accumulator: [And_AL_imm8, And_AX_imm16, And_EAX_imm32, And_RAX_imm32],
};
pub const OR: Forms = Forms {
    from_reg: [Or_rm8_r8, Or_rm16_r16, Or_rm32_r32, Or_rm64_r64],
    from_memory: [Or_r8_rm8, Or_r16_rm16, Or_r32_rm32, Or_r64_rm64],
    from_byte: [INVALID, Or_rm16_imm8, Or_rm32_imm8, Or_rm64_imm8],
    from_immediate: [Or_rm8_imm8, Or_rm16_imm16, Or_rm32_imm32, Or_rm64_imm32],
    accumulator: [Or_AL_imm8, Or_AX_imm16, Or_EAX_imm32, Or_RAX_imm32],
};
pub const XOR: Forms = Forms {
    from_reg: [Xor_rm8_r8, Xor_rm16_r16, Xor_rm32_r32, Xor_rm64_r64],
    from_memory: [Xor_r8_rm8, Xor_r16_rm16, Xor_r32_rm32, Xor_r64_rm64],
    from_byte: [INVALID, Xor_rm16_imm8, Xor_rm32_imm8, Xor_rm64_imm8],
    from_immediate: [Xor_rm8_imm8, Xor_rm16_imm16, Xor_rm32_imm32, Xor_rm64_imm32],
    accumulator: [Xor_AL_imm8, Xor_AX_imm16, Xor_EAX_imm32, Xor_RAX_imm32],
};
pub const CMP: Forms = Forms {
    from_reg: [Cmp_rm8_r8, Cmp_rm16_r16, Cmp_rm32_r32, Cmp_rm64_r64],
    from_memory: [Cmp_r8_rm8, Cmp_r16_rm16, Cmp_r32_rm32, Cmp_r64_rm64],
    from_byte: [INVALID, Cmp_rm16_imm8, Cmp_rm32_imm8, Cmp_rm64_imm8],
    from_immediate: [Cmp_rm8_imm8, Cmp_rm16_imm16, Cmp_rm32_imm32, Cmp_rm64_imm32],
    accumulator: [Cmp_AL_imm8, Cmp_AX_imm16, Cmp_EAX_imm32, Cmp_RAX_imm32],
};
pub const TEST: Forms = Forms {
    from_reg: [Test_rm8_r8, Test_rm16_r16, Test_rm32_r32, Test_rm64_r64],
    from_memory: [INVALID; 4],
    from_byte: [INVALID; 4],
    from_immediate: [Test_rm8_imm8, Test_rm16_imm16, Test_rm32_imm32, Test_rm64_imm32],
    accumulator: [Test_AL_imm8, Test_AX_imm16, Test_EAX_imm32, Test_RAX_imm32],
};
pub const MOV: Forms = Forms {
    from_reg: [Mov_rm8_r8, Mov_rm16_r16, Mov_rm32_r32, Mov_rm64_r64],
    from_memory: [Mov_r8_rm8, Mov_r16_rm16, Mov_r32_rm32, Mov_r64_rm64],
    from_byte: [INVALID; 4],
    from_immediate: [Mov_rm8_imm8, Mov_rm16_imm16, Mov_rm32_imm32, Mov_rm64_imm32],
    accumulator: [INVALID; 4],
};

/// By one, by an immediate and by `%cl`.
pub type Shift = [BySize; 3];
pub const SHL: Shift = [
    [Shl_rm8_1, Shl_rm16_1, Shl_rm32_1, Shl_rm64_1],
    [Shl_rm8_imm8, Shl_rm16_imm8, Shl_rm32_imm8, Shl_rm64_imm8],
    [Shl_rm8_CL, Shl_rm16_CL, Shl_rm32_CL, Shl_rm64_CL],
];
pub const SHR: Shift = [
    [Shr_rm8_1, Shr_rm16_1, Shr_rm32_1, Shr_rm64_1],
    [Shr_rm8_imm8, Shr_rm16_imm8, Shr_rm32_imm8, Shr_rm64_imm8],
    [Shr_rm8_CL, Shr_rm16_CL, Shr_rm32_CL, Shr_rm64_CL],
];
pub const SAR: Shift = [
    [Sar_rm8_1, Sar_rm16_1, Sar_rm32_1, Sar_rm64_1],
    [Sar_rm8_imm8, Sar_rm16_imm8, Sar_rm32_imm8, Sar_rm64_imm8],
    [Sar_rm8_CL, Sar_rm16_CL, Sar_rm32_CL, Sar_rm64_CL],
];
pub const ROL: Shift = [
    [Rol_rm8_1, Rol_rm16_1, Rol_rm32_1, Rol_rm64_1],
    [Rol_rm8_imm8, Rol_rm16_imm8, Rol_rm32_imm8, Rol_rm64_imm8],
    [Rol_rm8_CL, Rol_rm16_CL, Rol_rm32_CL, Rol_rm64_CL],
];
pub const ROR: Shift = [
    [Ror_rm8_1, Ror_rm16_1, Ror_rm32_1, Ror_rm64_1],
    [Ror_rm8_imm8, Ror_rm16_imm8, Ror_rm32_imm8, Ror_rm64_imm8],
    [Ror_rm8_CL, Ror_rm16_CL, Ror_rm32_CL, Ror_rm64_CL],
];
pub const NOT: BySize = [Not_rm8, Not_rm16, Not_rm32, Not_rm64];

/// By the signs of the product and the addend, by whether the destination holds a factor or the
/// addend, and by precision.
pub static FUSED: [[[Code; 2]; 2]; 4] = [
    [
        [VEX_Vfmadd132ss_xmm_xmm_xmmm32, VEX_Vfmadd132sd_xmm_xmm_xmmm64],
        [VEX_Vfmadd231ss_xmm_xmm_xmmm32, VEX_Vfmadd231sd_xmm_xmm_xmmm64],
    ],
    [
        [VEX_Vfmsub132ss_xmm_xmm_xmmm32, VEX_Vfmsub132sd_xmm_xmm_xmmm64],
        [VEX_Vfmsub231ss_xmm_xmm_xmmm32, VEX_Vfmsub231sd_xmm_xmm_xmmm64],
    ],
    [
        [VEX_Vfnmadd132ss_xmm_xmm_xmmm32, VEX_Vfnmadd132sd_xmm_xmm_xmmm64],
        [VEX_Vfnmadd231ss_xmm_xmm_xmmm32, VEX_Vfnmadd231sd_xmm_xmm_xmmm64],
    ],
    [
        [VEX_Vfnmsub132ss_xmm_xmm_xmmm32, VEX_Vfnmsub132sd_xmm_xmm_xmmm64],
        [VEX_Vfnmsub231ss_xmm_xmm_xmmm32, VEX_Vfnmsub231sd_xmm_xmm_xmmm64],
    ],
];

/// By `Condition`: the short jump, the near jump, `set`, and `cmov` of 32 and 64 bits.
pub static CONDITIONAL: [[Code; 5]; 14] = [
    [Jb_rel8_64, Jb_rel32_64, Setb_rm8, Cmovb_r32_rm32, Cmovb_r64_rm64],
    [Jae_rel8_64, Jae_rel32_64, Setae_rm8, Cmovae_r32_rm32, Cmovae_r64_rm64],
    [Je_rel8_64, Je_rel32_64, Sete_rm8, Cmove_r32_rm32, Cmove_r64_rm64],
    [Jne_rel8_64, Jne_rel32_64, Setne_rm8, Cmovne_r32_rm32, Cmovne_r64_rm64],
    [Jbe_rel8_64, Jbe_rel32_64, Setbe_rm8, Cmovbe_r32_rm32, Cmovbe_r64_rm64],
    [Ja_rel8_64, Ja_rel32_64, Seta_rm8, Cmova_r32_rm32, Cmova_r64_rm64],
    [Js_rel8_64, Js_rel32_64, Sets_rm8, Cmovs_r32_rm32, Cmovs_r64_rm64],
    [Jns_rel8_64, Jns_rel32_64, Setns_rm8, Cmovns_r32_rm32, Cmovns_r64_rm64],
    [Jp_rel8_64, Jp_rel32_64, Setp_rm8, Cmovp_r32_rm32, Cmovp_r64_rm64],
    [Jnp_rel8_64, Jnp_rel32_64, Setnp_rm8, Cmovnp_r32_rm32, Cmovnp_r64_rm64],
    [Jl_rel8_64, Jl_rel32_64, Setl_rm8, Cmovl_r32_rm32, Cmovl_r64_rm64],
    [Jge_rel8_64, Jge_rel32_64, Setge_rm8, Cmovge_r32_rm32, Cmovge_r64_rm64],
    [Jle_rel8_64, Jle_rel32_64, Setle_rm8, Cmovle_r32_rm32, Cmovle_r64_rm64],
    [Jg_rel8_64, Jg_rel32_64, Setg_rm8, Cmovg_r32_rm32, Cmovg_r64_rm64],
];

pub static INT_REGISTERS: [[Register; 16]; 4] = [
    [AL, CL, DL, BL, SPL, BPL, SIL, DIL, R8L, R9L, R10L, R11L, R12L, R13L, R14L, R15L],
    [AX, CX, DX, BX, SP, BP, SI, DI, R8W, R9W, R10W, R11W, R12W, R13W, R14W, R15W],
    [EAX, ECX, EDX, EBX, ESP, EBP, ESI, EDI, R8D, R9D, R10D, R11D, R12D, R13D, R14D, R15D],
    [RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15],
];
#[rustfmt::skip]
pub static FLOAT_REGISTERS: [Register; 16] = [
    XMM0, XMM1, XMM2, XMM3, XMM4, XMM5, XMM6, XMM7,
    XMM8, XMM9, XMM10, XMM11, XMM12, XMM13, XMM14, XMM15,
];
