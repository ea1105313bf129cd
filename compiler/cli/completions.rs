//! Completion scripts, drawn from the table of flags.

use super::flags::{self, Action, Flag};

const COMMANDS: &str = "run test explain ld ar ranlib size objcopy";

#[derive(Clone, Copy, Debug)]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
}

impl Shell {
    pub fn completions(self) -> String {
        let words = documented_flags().flat_map(spellings).collect::<Vec<_>>().join(" ");
        let choices = documented_flags().filter_map(|flag| match flag.action {
            Action::Valued(value, _) => Some((flag.name, choices(value)?.join(" "))),
            _ => None,
        });
        match self {
            Shell::Bash => bash(&words, choices),
            Shell::Zsh => zsh(&words, choices),
            Shell::Fish => fish(),
        }
    }
}

fn documented_flags() -> impl Iterator<Item = &'static Flag> {
    flags::all().filter(|flag| flag.is_documented())
}

/// The manual writes a set of choices in lower case, and a placeholder in upper case.
fn choices(value: &'static str) -> Option<Vec<&'static str>> {
    if value == "PASS" {
        return Some(kempe::pass_names());
    }
    (!value.contains(char::is_uppercase)).then(|| value.split('|').collect())
}

fn spellings(flag: &Flag) -> Vec<String> {
    let endings = if let Action::Glued(value, _) = flag.action { choices(value) } else { None };
    endings.unwrap_or(vec![""]).iter().map(|ending| format!("{}{ending}", flag.name)).collect()
}

fn bash<'a>(words: &str, choices: impl Iterator<Item = (&'a str, String)>) -> String {
    let cases: String =
        choices.map(|(flag, values)| format!("        {flag}:*) words='{values}' ;;\n")).collect();
    format!(
        r#"_kempe() {{
    local words=
    case $3:$2 in
{cases}        *:-*) words='{words}' ;;
        *) [[ $COMP_CWORD == 1 ]] && words='{COMMANDS}' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
    [[ -z $words || $words == '{COMMANDS}' ]] || return 0
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${{#COMPREPLY[@]}}" COMPREPLY < <(compgen -f -- "$2")
}}
complete -F _kempe kempe
"#
    )
}

fn zsh<'a>(words: &str, choices: impl Iterator<Item = (&'a str, String)>) -> String {
    let cases: String =
        choices.map(|(flag, values)| format!("    {flag}:*) compadd -- {values} ;;\n")).collect();
    format!(
        "#compdef kempe\ncase $words[CURRENT-1]:$PREFIX in\n{cases}    \
         *:-*) compadd -- {words} ;;\n    \
         *) (( CURRENT == 2 )) && compadd -- {COMMANDS}; _files ;;\nesac\n"
    )
}

fn fish() -> String {
    let mut script = format!("complete -c kempe -n __fish_use_subcommand -a '{COMMANDS}'\n");
    for flag in documented_flags() {
        let value = match flag.action {
            Action::Valued(value, _) => {
                choices(value).map_or(" -r".to_owned(), |all| format!(" -x -a '{}'", all.join(" ")))
            }
            _ => String::new(),
        };
        for spelling in spellings(flag) {
            let name = match spelling.strip_prefix("--") {
                Some(long) => format!("-l {long}"),
                None => format!("-o {}", &spelling[1..]),
            };
            let help = flag.help.replace('\'', "\\'");
            script += &format!("complete -c kempe {name}{value} -d '{help}'\n");
        }
    }
    script
}
