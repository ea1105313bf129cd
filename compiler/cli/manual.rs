//! `--help` and the man page, both drawn from the table of flags.

use super::VERSION;
use super::flags::{Action, Flag, GROUPS};

const SUMMARY: &str = env!("CARGO_PKG_DESCRIPTION");

/// Each form of the command, and what it does.
const FORMS: [(&str, &str); 5] = [
    ("kempe [FLAG]... FILE...", "Compile and link"),
    ("kempe run [FLAG]... FILE... [-- ARG...]", "Build and run, under QEMU for another processor"),
    ("kempe test [FLAG]... FOLDER...", "Check programs against their expected results"),
    ("kempe explain [FLAG]... FILE", "Show the analyses, and why the passes did what they did"),
    (
        "kempe ld|ar|ranlib|size|objcopy ARG...",
        "Do what these tools of GNU binutils do for a Makefile",
    ),
];

const NOTES: [(&str, &str); 4] = [
    (
        "Files",
        "A FILE is C (.c), preprocessed C (.i), SysY (.sy), IR (.kir), an object or a library.\n\
         The name - reads C from standard input, and @FILE reads arguments from FILE.",
    ),
    (
        "Targets",
        "riscv64 and x86_64 use the embedded C library and linker, and need no other tool.\n\
         The -gnu triples use the system's headers, and its cc to link.",
    ),
    (
        "Other flags",
        "Each -fNAME and -mNAME without a value has its opposite with no-, and the last one counts.\n\
         gcc's flags that only tune the code, such as -flto and -ftree-pre, are accepted. So are the\n\
         hardening flags that are not listed here, with a note that they are not obeyed.",
    ),
    (
        "Exit status",
        "0 on success, 1 after an error, and 70 after a fault in kempe itself.\n\
         kempe run ends with the status of the program.",
    ),
];

/// Where the help for a flag starts on its line.
const HELP_COLUMN: usize = 24;

impl Flag {
    pub fn is_documented(&self) -> bool {
        !self.help.is_empty()
    }

    fn synopsis(&self) -> String {
        match self.action {
            Action::Switch(_) | Action::Toggle(_) => self.name.to_owned(),
            Action::Glued(value, _) => format!("{}{value}", self.name),
            Action::Valued(value, _) => format!("{} {value}", self.name),
        }
    }
}

pub fn help() -> String {
    let mut text = format!("{SUMMARY}\n\nUsage:\n");
    for (form, purpose) in FORMS {
        text += &format!("  {form:<41}{purpose}\n");
    }
    for group in GROUPS {
        text += &format!("\n{}:\n", group.title);
        for flag in group.flags.iter().filter(|flag| flag.is_documented()) {
            let mut synopsis = format!("  {}  ", flag.synopsis());
            if synopsis.len() > HELP_COLUMN {
                text += &format!("{}\n", std::mem::take(&mut synopsis).trim_end());
            }
            text += &format!("{synopsis:<HELP_COLUMN$}{}\n", flag.help);
        }
    }
    for (title, note) in NOTES {
        text += &format!("\n{title}:\n  {}\n", note.replace('\n', "\n  "));
    }
    text
}

pub fn man_page() -> String {
    let item = |term: &str, meaning: &str| format!(".TP\n\\fB{term}\\fR\n{meaning}.\n");
    let mut page = format!(".TH KEMPE 1 \"\" \"kempe {VERSION}\"\n.SH NAME\nkempe - {SUMMARY}\n");
    page += ".SH SYNOPSIS\n";
    page.extend(FORMS.map(|(form, purpose)| item(form, purpose)));
    page += ".SH OPTIONS\n";
    for group in GROUPS {
        page += &format!(".SS {}\n", group.title);
        let flags = group.flags.iter().filter(|flag| flag.is_documented());
        page.extend(flags.map(|flag| item(&flag.synopsis(), flag.help)));
    }
    page.extend(NOTES.map(|(title, note)| format!(".SH {}\n{note}\n", title.to_uppercase())));
    // In roff a bare hyphen may print as a character that no shell takes for a dash.
    page.replace('-', "\\-")
}
