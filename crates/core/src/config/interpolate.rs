//! Fills in `${VAR}`, `${VAR:-default}` and `${VAR:+if set}`.
//!
//! This runs on the merged tree, so a value that a later layer replaces needs no variable, and a
//! variable's value is never parsed as TOML or searched for further references.

use super::Environment;
use super::value::{Config, Kind};
use crate::check::{Mistake, Mistakes, Origin};

/// Defaults nest through recursion, so their depth is bounded.
const MAX_DEPTH: usize = 16;

impl Config {
    pub(crate) fn interpolate(&mut self, environment: &Environment, mistakes: &mut Mistakes) {
        if let Kind::Template(text) = &self.kind {
            let mut found = Mistakes::default();
            let text = expand(text, environment, &self.origin, 0, &mut found);
            found.extend(text.as_ref().err().cloned());
            self.kind = match text {
                Ok(text) if found.is_empty() => Kind::Text(text),
                _ => Kind::Broken,
            };
            mistakes.extend(found);
        }
        if let Some(covered) = &mut self.covered {
            // It may be gone for good, so it needs no variable. If it does name a class, a reference
            // that is left in it is reported as an unknown class.
            let (mut filled, mut found) = (covered.clone(), Mistakes::default());
            filled.interpolate(environment, &mut found);
            if found.is_empty() {
                *covered = filled;
            }
        }
        for child in self.children_mut() {
            child.interpolate(environment, mistakes);
        }
    }
}

/// A variable that is not set goes to `unset`, so that the others in the text are checked too.
fn expand(
    mut text: &str,
    environment: &Environment,
    at: &Origin,
    depth: usize,
    unset: &mut Mistakes,
) -> Result<String, Mistake> {
    let malformed = || {
        let message = "a reference is written `${NAME}`, `${NAME:-default}` or `${NAME:+if set}`; `$${` is a literal `${`";
        Mistake::new(at, message)
    };
    if depth > MAX_DEPTH {
        return Err(Mistake::new(
            at,
            format!("defaults nest more than {MAX_DEPTH} deep"),
        ));
    }
    let mut output = String::new();
    while let Some((before, after)) = text.split_once("${") {
        if let Some(before) = before.strip_suffix('$') {
            output.extend([before, "${"]);
            text = after;
            continue;
        }
        let end = closing_brace(after).ok_or_else(malformed)?;
        let (name, form) = after[..end].split_at(after[..end].find(':').unwrap_or(end));
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(malformed());
        }
        output.push_str(before);
        match (environment.var(name), form.split_at_checked(2)) {
            (None | Some(""), Some((":+", _))) => {}
            (None | Some(""), Some((":-", other))) | (_, Some((":+", other))) => {
                output += &expand(other, environment, at, depth + 1, unset)?
            }
            _ if !form.is_empty() && !form.starts_with(":-") => return Err(malformed()),
            (Some(value), _) => output.push_str(value),
            (None, _) => {
                let message = format!("the variable `{name}` is not set and has no default");
                let known = environment.vars().map(|(name, _)| name);
                unset.push(Mistake::new(at, message).suggest(name, known));
            }
        }
        text = &after[end + 1..];
    }
    Ok(output + text)
}

fn closing_brace(text: &str) -> Option<usize> {
    let mut open = 1_usize;
    text.bytes().position(|byte| {
        match byte {
            b'{' => open += 1,
            b'}' => open -= 1,
            _ => {}
        }
        open == 0
    })
}
