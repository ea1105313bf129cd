//! Random C types. Most are small, since that is where the conventions have their special cases.

use fastrand::Rng;

const AGGREGATES_PER_SEED: usize = 40;
const MAX_NESTED_LEAVES: usize = 3;

#[derive(Clone, Copy)]
pub enum Scalar {
    Signed(u32),
    Unsigned(u32),
    Float,
    LongFloat,
    Complex,
    Pointer,
}

/// The types that the default promotions leave alone come last.
const INTEGERS: [(&str, Scalar); 10] = [
    ("_Bool", Scalar::Unsigned(1)),
    ("signed char", Scalar::Signed(8)),
    ("unsigned char", Scalar::Unsigned(8)),
    ("short", Scalar::Signed(16)),
    ("unsigned short", Scalar::Unsigned(16)),
    ("int", Scalar::Signed(32)),
    ("unsigned", Scalar::Unsigned(32)),
    ("long long", Scalar::Signed(64)),
    ("unsigned __int128", Scalar::Unsigned(128)),
    ("void *", Scalar::Pointer),
];
const FIRST_PROMOTED: usize = 5;

const WIDE_FLOATS: [(&str, Scalar); 9] = [
    ("long double", Scalar::LongFloat),
    ("long double", Scalar::LongFloat),
    ("_Float128", Scalar::LongFloat),
    ("_Float128", Scalar::LongFloat),
    ("_Float32", Scalar::Float),
    ("float _Complex", Scalar::Complex),
    ("double _Complex", Scalar::Complex),
    ("long double _Complex", Scalar::Complex),
    ("_Float128 _Complex", Scalar::Complex),
];

impl Scalar {
    /// Integers are written as `long`, so that a comparison sees all of a register.
    pub fn literal(self, rng: &mut Rng) -> String {
        match self {
            Scalar::Signed(bits) => format!("{}L", rng.i64(-i64::MAX..) >> (64 - bits)),
            Scalar::Unsigned(bits @ 65..) => {
                let high = rng.u64(..) >> (128 - bits);
                format!("((unsigned __int128){high}UL << 64 | {}UL)", rng.u64(..))
            }
            Scalar::Complex => format!("({}.5 + {}.25i)", rng.i16(..), rng.i16(..)),
            Scalar::Unsigned(bits) => format!("{}L", rng.u64(..) >> (64 - bits)),
            Scalar::Float => format!("{:?}", f64::from(rng.i16(..)) / 8.0),
            Scalar::LongFloat => format!("0x{:x}.{:x}p-9L", rng.u64(..), rng.u64(..)),
            Scalar::Pointer => format!("(void *){}UL", rng.u64(..)),
        }
    }
}

#[derive(Clone)]
pub struct CType {
    pub name: String,
    /// The path to each scalar that can hold a value at the same time as the others.
    pub leaves: Vec<(String, Scalar)>,
    /// It holds a union with a `long double`. Where that travels in x86-64's registers, gcc 12's own
    /// `va_arg` crashes on an aligned load.
    breaks_va_arg: bool,
}

impl CType {
    fn is_typedef(&self) -> bool {
        self.name.strip_prefix('d').is_some_and(|number| number.parse::<usize>().is_ok())
    }
}

fn scalar(rng: &mut Rng, floats: u32, is_promoted: bool) -> CType {
    let (name, scalar) = if rng.u32(..100) < floats / 6 {
        rng.choice(WIDE_FLOATS).unwrap()
    } else if rng.u32(..100) < floats {
        (if is_promoted || rng.bool() { "double" } else { "float" }, Scalar::Float)
    } else {
        INTEGERS[rng.usize(if is_promoted { FIRST_PROMOTED } else { 0 }..INTEGERS.len())]
    };
    CType { name: name.to_owned(), leaves: vec![(String::new(), scalar)], breaks_va_arg: false }
}

type Leaf = (&'static str, Scalar);

/// What chance seldom makes: each is a kind, a body, and its leaves.
#[rustfmt::skip]
const RARE: [(&str, &str, &[Leaf]); 20] = [
    ("struct", "{ float f; unsigned a : 3, b : 4; }", &[(".f", Scalar::Float), (".a", Scalar::Unsigned(3)), (".b", Scalar::Unsigned(4))]),
    ("struct", "{ float f; unsigned b : 18; } PACKED", &[(".f", Scalar::Float), (".b", Scalar::Unsigned(18))]),
    ("struct", "{ double f; unsigned long long b : 41; } PACKED", &[(".f", Scalar::Float), (".b", Scalar::Unsigned(41))]),
    ("struct", "{ struct { float f; unsigned b : 20; } PACKED s; } __attribute__((aligned(8)))", &[(".s.f", Scalar::Float), (".s.b", Scalar::Unsigned(20))]),
    ("union", "{ int : 0; double f; }", &[(".f", Scalar::Float)]),
    ("struct", "{ char c; union { unsigned long long b : 34; } u; } PACKED", &[(".u.b", Scalar::Unsigned(34))]),
    ("struct", "{ struct { short s; char c; } PACKED a[3]; }", &[(".a[1].s", Scalar::Signed(16)), (".a[2].s", Scalar::Signed(16))]),
    ("struct", "{ long double f; } PACKED", &[(".f", Scalar::LongFloat)]),
    ("struct", "{ long double f; float g; }", &[(".f", Scalar::LongFloat), (".g", Scalar::Float)]),
    ("union", "{ long double f; int i; }", &[(".f", Scalar::LongFloat)]),
    ("union", "{ long double f; double d; long l[2]; }", &[(".f", Scalar::LongFloat)]),
    ("union", "{ long l[2]; long double f; double d; }", &[(".f", Scalar::LongFloat)]),
    ("union", "{ long double f; struct { float f; int i; long l; } s; }", &[(".f", Scalar::LongFloat)]),
    ("union", "{ long double f; union { float f[4]; long l[2]; } u; }", &[(".f", Scalar::LongFloat)]),
    ("union", "{ long l[2]; union { long double f; int i; } u; }", &[(".u.f", Scalar::LongFloat)]),
    ("union", "{ double d; union { long double f; long l[2]; } u; }", &[(".u.f", Scalar::LongFloat)]),
    ("union", "{ _Float128 q; long l; }", &[(".q", Scalar::LongFloat)]),
    ("union", "{ _Float128 q; float f; }", &[(".q", Scalar::LongFloat)]),
    ("struct", "{ float a; union { unsigned long long : 38; unsigned short s; } PACKED u; float b; }", &[(".a", Scalar::Float), (".u.s", Scalar::Unsigned(16)), (".b", Scalar::Float)]),
    ("struct", "{ float f; unsigned __int128 b : 70; }", &[(".f", Scalar::Float), (".b", Scalar::Unsigned(70))]),
];

pub struct Types {
    all: Vec<CType>,
    has_int128: bool,
}

impl Types {
    pub fn define(rng: &mut Rng, has_int128: bool, text: &mut String) -> Types {
        let mut types = Types { all: Vec::new(), has_int128 };
        for index in 0..AGGREGATES_PER_SEED {
            let aggregate = types.aggregate(rng, index, text);
            types.all.push(aggregate);
        }
        for (index, (kind, body, leaves)) in
            RARE.into_iter().filter(|it| has_int128 || !it.1.contains("__int128")).enumerate()
        {
            let name = format!("{kind} rare{index}");
            *text += &format!("{name} {};\n", body.replace("PACKED", "__attribute__((packed))"));
            let leaves = leaves.iter().map(|&(path, scalar)| (path.to_owned(), scalar)).collect();
            let breaks_va_arg = kind == "union" && body.contains("long double");
            types.all.push(CType { name, leaves, breaks_va_arg });
        }
        types
    }

    /// `floats` and `aggregates` are percentages.
    pub fn pick(&self, rng: &mut Rng, floats: u32, aggregates: u32, is_promoted: bool) -> CType {
        let aggregate = (rng.u32(..100) < aggregates).then(|| rng.choice(&self.all).unwrap());
        let aggregate = aggregate.filter(|it| !(is_promoted && it.breaks_va_arg));
        aggregate.cloned().unwrap_or_else(|| self.scalar(rng, floats, is_promoted))
    }

    fn scalar(&self, rng: &mut Rng, floats: u32, is_promoted: bool) -> CType {
        let mut picks = std::iter::repeat_with(|| scalar(rng, floats, is_promoted));
        picks.find(|ty| self.has_int128 || !ty.name.contains("__int128")).unwrap()
    }

    fn aggregate(&self, rng: &mut Rng, index: usize, text: &mut String) -> CType {
        let is_union = rng.u32(..7) == 0;
        let count = rng.choice([0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 6]).unwrap();
        let mut members = String::new();
        // Bit-fields that share a byte, and those beside a float, need a record that is rich in them.
        let bit_fields = rng.choice([5, 5, 10, 65]).unwrap();
        let mut leaves: Vec<_> =
            (0..count).map(|at| self.member(rng, at, bit_fields, &mut members)).collect();
        // gcc 12 departs from both psABIs for an aggregate of mere padding or alignment.
        let is_empty = leaves.iter().all(Vec::is_empty);
        if is_empty {
            members.clear();
        }
        // On RISC-V it also flattens no struct that holds an empty union, which the psABI ignores.
        let name = format!("{} t{index}", if is_union && !is_empty { "union" } else { "struct" });
        let is_member = |it: &&CType| members.contains(&format!(" {} ", it.name));
        let breaks_va_arg = self.all.iter().filter(is_member).any(|it| it.breaks_va_arg)
            || is_union && leaves.iter().flatten().any(|it| matches!(it.1, Scalar::LongFloat));
        if is_union {
            leaves = rng.choice(leaves).into_iter().collect();
        }
        let attribute = match rng.u32(..24) {
            0..=2 => " __attribute__((packed))",
            _ if is_empty => "",
            3..=4 => " __attribute__((aligned(16)))",
            5 => " __attribute__((aligned(32)))",
            _ => "",
        };
        *text += &format!("{name} {{{members} }}{attribute};\n");
        if !is_empty && rng.u32(..6) == 0 {
            let align = rng.choice([1, 2, 4, 16, 16, 16, 32]).unwrap();
            *text += &format!("typedef {name} d{index} __attribute__((aligned({align})));\n");
            return CType { name: format!("d{index}"), leaves: leaves.concat(), breaks_va_arg };
        }
        CType { name, leaves: leaves.concat(), breaks_va_arg }
    }

    /// Declares a member, and gives its leaves. `bit_fields` is a percentage.
    fn member(
        &self,
        rng: &mut Rng,
        index: usize,
        bit_fields: u32,
        text: &mut String,
    ) -> Vec<(String, Scalar)> {
        if rng.u32(..100) < bit_fields {
            let widest = if self.has_int128 { ("__int128", 128) } else { ("long", 32) };
            let (ty, most) =
                rng.choice([("char", 8), ("int", 32), ("long long", 64), widest]).unwrap();
            let most = if rng.bool() { 4 } else { most };
            let width = if rng.u32(..6) == 0 { 0 } else { rng.u32(1..most) };
            if width == 0 || rng.u32(..5) == 0 {
                *text += &format!(" unsigned {ty} : {width};");
                return Vec::new();
            }
            *text += &format!(" unsigned {ty} m{index} : {width};");
            return vec![(format!(".m{index}"), Scalar::Unsigned(width))];
        }
        let nested = rng.choice(&self.all).filter(|it| it.leaves.len() <= MAX_NESTED_LEAVES);
        let ty =
            nested.filter(|_| rng.u32(..4) == 0).cloned().unwrap_or(self.scalar(rng, 55, false));
        let (suffix, elements) = match rng.usize(..16) {
            // For an array of empty structs gcc 12 departs from the RISC-V psABI, which ignores it.
            // A typedef may be aligned to more than its size, which no element can be.
            length @ 1..=3 if !ty.leaves.is_empty() && !ty.is_typedef() => {
                (format!("[{length}]"), (0..length).map(|at| format!("[{at}]")).collect())
            }
            _ => (String::new(), vec![String::new()]),
        };
        let attribute = if rng.u32(..20) == 0 { " __attribute__((aligned(8)))" } else { "" };
        *text += &format!(" {} m{index}{suffix}{attribute};", ty.name);
        let mut leaves = Vec::new();
        for element in elements {
            let inside = ty.leaves.iter();
            leaves.extend(
                inside.map(|(path, scalar)| (format!(".m{index}{element}{path}"), *scalar)),
            );
        }
        leaves
    }
}
