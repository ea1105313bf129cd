//! Every form of iced-x86's tables against GNU as.

use std::collections::BTreeSet;

use iced_x86::Mnemonic;

use super::forms::Slot;
use super::operand::Class;
use super::spelling::forms_of;
use crate::arch::Arch::X86_64;
use crate::asm::tests::{compare, compare_all, product};

/// The first register and one that needs a prefix bit, which differs from operand to operand.
fn registers(class: Class, number: Option<u8>, position: usize) -> Vec<String> {
    let name = |number: usize| {
        let pick = |names: &str| names.split(' ').nth(number).map(String::from);
        let numbered = |suffix| format!("r{number}{suffix}");
        match class {
            Class::Byte => pick("al cl dl bl").unwrap_or_else(|| numbered("b")),
            Class::Word => pick("ax cx dx bx").unwrap_or_else(|| numbered("w")),
            Class::Dword => pick("eax").unwrap_or_else(|| numbered("d")),
            Class::Qword | Class::Pointer => pick("rax").unwrap_or_else(|| numbered("")),
            Class::Segment => pick("es cs ss ds fs gs").unwrap_or("fs".into()),
            Class::Control => format!("cr{}", number & 8),
            Class::Debug => format!("dr{}", number % 8),
            Class::Stack => format!("st({})", number % 8),
            Class::Mmx => format!("mm{}", number % 8),
            Class::Mask => format!("k{}", number % 8),
            Class::Tile => format!("tmm{}", number % 8),
            Class::Xmm => format!("xmm{number}"),
            Class::Ymm => format!("ymm{number}"),
        }
    };
    let numbers = number.map_or(vec![0, 9 + position], |number| vec![number.into()]);
    numbers.into_iter().map(|number| format!("%{}", name(number))).collect()
}

fn samples((position, &slot): (usize, &Slot)) -> Vec<String> {
    let words = |list: &str| list.split(' ').map(String::from).collect::<Vec<_>>();
    let memory = || words("8(%r13,%rsi,2) ext(%rip)");
    match slot {
        Slot::Register(class, _) | Slot::Twice(class) => registers(class, None, position),
        Slot::RegisterOrMemory(class) => [registers(class, None, position), memory()].concat(),
        Slot::Fixed(register) => registers(register.class, Some(register.number), position),
        Slot::Memory => memory(),
        Slot::Gather(Class::Xmm) => words("(%rax,%xmm14,4)"),
        Slot::Gather(_) => words("8(,%ymm5,1)"),
        Slot::Offset => words("0x1122334455667788 16"),
        Slot::String(number) => {
            words(["(%rbx)", "%fs:(%rsi)", "(%rdi)"][usize::from(number.saturating_sub(5))])
        }
        Slot::Immediate { size: 1, width: 1 } => words("$3"),
        Slot::Immediate { size: 1, .. } => words("$-128"),
        Slot::Immediate { size: 8, .. } => words("$0x1122334455667788"),
        Slot::Immediate { .. } => words("$0x1234 $ext"),
        Slot::One => words("$1"),
        Slot::Target(_) => words(".+20"),
    }
}

#[test]
fn every_form_of_the_tables() {
    let names = Mnemonic::values().map(|it| format!("{it:?}").to_lowercase());
    let own = "movabs movs cmps stos lods scas ins outs lret sal xlat";
    let mut statements = BTreeSet::new();
    for name in names.chain(own.split(' ').map(String::from)) {
        for form in forms_of(&name) {
            let lists: Vec<_> = form.slots.iter().enumerate().map(samples).rev().collect();
            let star =
                if form.opcode == 0xff && matches!(&*name, "call" | "jmp") { "*" } else { "" };
            for operands in product(&lists) {
                let vex = if form.needs_vex_named() { "{vex} " } else { "" };
                let spell = |suffix| format!("{vex}{name}{suffix} {star}{}", operands.join(", "));
                statements.extend(["", form.suffix].map(spell));
            }
        }
    }
    // The tables have more than GNU as 2.40 does, and a suffix is taken wherever it is true.
    let only_ours = compare(X86_64, "", &Vec::from_iter(statements), 15_000);
    let names: BTreeSet<_> = only_ours.iter().filter_map(|it| it.split(' ').next()).collect();
    println!("only here: {names:?}");
}

#[test]
fn every_kind_of_address() {
    let words = |list: &str| list.split(' ').map(String::from).collect::<Vec<_>>();
    let parts = [
        words("movl~ leal~ leaq~ vaddps~"),
        words(" %fs: %ds: %ss:"),
        words(" 0 127 -128 128 ext+4 (1+2)*4 0x80000000"),
        words(
            " (%rax) (%rsp) (%rbp) (%r12) (%r13) (%rip) (%eax) (,%r12,8) (%rbp,%rax) (%esp,%r9d,2) (%rax,%rsp) (%rax,%ecx)",
        ),
    ];
    let spell = |parts: Vec<&str>| {
        let dest = match parts[0] {
            "leaq~" => "%rcx",
            "vaddps~" => "%ymm1, %ymm2",
            _ => "%ecx",
        };
        format!("{}, {dest}", parts.concat().replace('~', " "))
    };
    let statements: Vec<_> = product(&parts).into_iter().map(spell).collect();
    let only_ours = compare(X86_64, "", &statements, 700);
    // GNU as warns that a segment means nothing to `lea`.
    assert!(only_ours.iter().all(|it| it.starts_with("lea") && it.contains(':')), "{only_ours:#?}");
}

#[test]
fn spellings_prefixes_and_relocations() {
    let text = "
        cbtw ¦ cwtl ¦ cltq ¦ cwtd ¦ cltd ¦ cqto ¦ movzbl %ah, %ecx ¦ movzbw (%rax), %cx ¦ movzwq %ax, %r8
        movsbq %sil, %rax ¦ movswl (%rax), %eax ¦ movslq %eax, %rax ¦ movzb %al, %eax ¦ movsx %eax, %rax
        jz . ¦ jnae .+129 ¦ jpo .+130 ¦ jmp .-126 ¦ jmp .-127 ¦ jmp ext ¦ jne ext ¦ jmp ext@PLT ¦ jrcxz .
        setnz %al ¦ setcb (%rax) ¦ cmovngel %eax, %ecx ¦ cmovl %eax, %ecx ¦ loopnz . ¦ jecxz .
        call ext ¦ callq ext@plt ¦ call ext+4 ¦ call *ext ¦ call *ext@GOTPCREL(%rip) ¦ jmpq *8(,%rax,8)
        1: call 1b ¦ 1: leaq 1b(%rip), %rax ¦ cmpl $1, ext(%rip) ¦ movw $1, ext+2(%rip) ¦ ljmp *(%rax)
        movq ext@GOTPCREL(%rip), %rax ¦ movl ext@GOTPCREL(%rip), %eax ¦ leaq ext@GOTPCREL(%rip), %rax
        addq tls@GOTTPOFF(%rip), %rax ¦ movl %fs:tls@TPOFF+4, %eax ¦ leaq tls@tpoff(%rax), %rax
        data16 leaq tls@tlsgd(%rip), %rdi; .value 0x6666; rex64; call ext@PLT ¦ leaq tls@tlsld(%rip), %rdi
        movl tls@dtpoff(%rax), %eax ¦ .quad tls@dtpoff ¦ movabsq $ext@GOTOFF, %rax ¦ .long ext - .
        leaq _GLOBAL_OFFSET_TABLE_(%rip), %rax ¦ movabs $ext, %rax ¦ movabs $1, %rax ¦ movq %fs:0, %rax
        lock addl $1, (%rax) ¦ lock; xaddw %ax, %gs:(%eax) ¦ rep movsb ¦ rep; stosq ¦ repne scasb ¦ rep ret
        rep nop ¦ rep bsf %eax, %eax ¦ notrack jmp *%rax ¦ rex.W nop ¦ cs nopw 0(%rax,%rax,1)
        movsl ¦ cmpsl ¦ insl ¦ in (%dx), %al ¦ outb %al, (%dx) ¦ iretq ¦ lretq ¦ sysretq ¦ pushfq ¦ int $3
        andl $0xffffff80, %eax ¦ andl $~0x80000000, %ecx ¦ addw $0xffff, %ax ¦ movb $-1, %ah ¦ pushq $128
        movq $0xffffffff, %rax ¦ movq $-1, %rax ¦ movl $-1, %eax ¦ xchg %eax, %eax ¦ xchg %ax, %ax
        movd %rax, %xmm0 ¦ movd %xmm0, %rax ¦ cvtsi2sdq (%rax), %xmm0 ¦ cvttsd2siq %xmm0, %rax
        cmpltsd %xmm0, %xmm1 ¦ vcmpge_oqps %ymm0, %ymm1, %ymm2 ¦ pclmulhqlqdq %xmm0, %xmm1
        fildll (%rax) ¦ fistpll (%rax) ¦ fldt (%rax) ¦ fmull (%rax) ¦ fsubp ¦ fdivrp %st, %st(2) ¦ fwait
        fsub %st, %st(1) ¦ fsubr %st(1), %st ¦ fucompi ¦ fstsw %ax ¦ fnstsw ¦ enter $16, $1
        .uleb128 0, 127, 128, 624485 ¦ .sleb128 -1, 63, 64, -65 ¦ 1: .uleb128 2f - 1b; .zero 5; 2:
        ADDL %EAX, %ECX ¦ count = %rcx; incq count; movq 8(count), count ¦ movb $'a', %al
        addq $2f - 1f, %rax; 1: nop; 2: ¦ nop; .p2align 3 ¦ nop; .balign 8, 0x90 ¦ {vex} vpdpbusd %xmm0, %xmm1, %xmm2
    ";
    compare_all(X86_64, "", text);
}
