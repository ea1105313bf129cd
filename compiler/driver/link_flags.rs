//! What the linker's flags mean for the optimizer.
//!
//! Both lists name what is known to be safe, so an unknown flag costs speed, and never meaning.

use super::{Input, Options, Target};
use crate::front::Pic;

/// The flags that bring in no code which could name a symbol of the program.
const CLOSED: &str = "-lc -lm -ldl -lrt -lpthread -pthread -static -static-pie -pie -no-pie -s -v \
    -Wl,--no-relax";

/// The linker's own switches that bind each name as merging sources does, without their dashes.
const NEUTRAL_SWITCHES: &str = "as-needed no-as-needed gc-sections no-gc-sections start-group \
    end-group ( ) whole-archive no-whole-archive push-state pop-state Bstatic Bdynamic Bsymbolic \
    Bsymbolic-functions E export-dynamic no-undefined allow-shlib-undefined enable-new-dtags \
    disable-new-dtags build-id eh-frame-hdr fatal-warnings warn-common sort-common relax no-relax \
    O1 O2 s S strip-all strip-debug M print-map";

/// The same for those with a value, which follows `=` or is the next word.
const NEUTRAL_SETTINGS: &str = "rpath rpath-link soname h hash-style dynamic-linker Map L l z \
    build-id exclude-libs version-script";

pub fn has_flag(inputs: &[Input], flag: &str) -> bool {
    inputs.iter().any(|input| input.flag() == Some(flag.as_ref()))
}

/// Whether `input` is a flag that leaves the sources a whole program.
pub fn is_closed(input: &Input, target: Target) -> bool {
    // No folder can offer another C library to the built-in linker.
    let is_folder = |flag: &str| flag.starts_with("-L") && !target.uses_system_library();
    input.flag().is_some() && (is_in(CLOSED, &input.name()) || is_folder(&input.name()))
}

/// Whether the linker may read a file in the place of `input`, which then matters.
pub fn brings_code(input: &Input) -> bool {
    let name = input.name();
    let is_library = name.starts_with("-l") && !is_in(CLOSED, &name);
    let is_library = is_library || linker_words(&name).iter().any(|word| word.starts_with("-l"));
    input.is_binary() || input.flag().is_some() && is_library
}

/// Whether a name in one source means what another defines. `--wrap`, `--defsym`, `-z muldefs`
/// and scripts can all say otherwise.
pub fn allows_merging(inputs: &[Input]) -> bool {
    let flags: Vec<_> = inputs.iter().filter(|it| it.flag().is_some()).map(Input::name).collect();
    // The library's callers can pass on any of gcc's flags.
    let is_opaque =
        |flag: &str| ["-T", "-z", "-Xlinker", "@"].iter().any(|it| flag.starts_with(it));
    let mut words = flags.iter().flat_map(|flag| linker_words(flag));
    while let Some(word) = words.next() {
        let Some(option) = word.strip_prefix("--").or(word.strip_prefix('-')) else { return false };
        let (name, value) = option.split_once('=').map_or((option, None), |it| (it.0, Some(it.1)));
        let is_neutral = is_in(NEUTRAL_SWITCHES, option)
            || is_in(NEUTRAL_SETTINGS, name) && value.or_else(|| words.next()) != Some("muldefs");
        if !is_neutral {
            return false;
        }
    }
    !flags.iter().any(|flag| is_opaque(flag))
}

/// The cheapest code that the linker's output can hold.
pub fn pic(inputs: &[Input], options: &Options) -> Pic {
    let has = |flag| has_flag(inputs, flag);
    if has("-shared") {
        Pic::Library
    } else if has("-r") {
        options.pic
    } else if has("-static") || has("-no-pie") || !options.target.uses_system_library() {
        Pic::Off
    } else {
        Pic::Executable
    }
}

/// What `cc` hands on to the linker unread.
fn linker_words(flag: &str) -> Vec<&str> {
    match flag.strip_prefix("-Wl,") {
        Some(words) => words.split(',').collect(),
        None => flag.strip_prefix("--for-linker=").into_iter().collect(),
    }
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}
