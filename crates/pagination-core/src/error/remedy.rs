//! Help as data, so that each kind of user reads a setting's name as they would type it.

use std::fmt;

use crate::util::{printable, shell_word};

/// How help names a setting.
///
/// ```
/// use pagination_core::{Error, ErrorKind, Remedy, Wording};
///
/// let error = Error::new(ErrorKind::Loop, "rows repeat").with_remedy(Remedy::set("unique-by", "id"));
/// let help = |wording| error.clone().worded(wording).help().map(String::from);
///
/// assert_eq!(help(Wording::Rust).unwrap(), r#"call `unique_by("id")`"#);
/// assert_eq!(help(Wording::Spec).unwrap(), r#"set `unique-by = "id"`"#);
/// assert_eq!(help(Wording::Flags).unwrap(), "pass --unique-by id");
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wording {
    /// As the method that a program calls.
    #[default]
    Rust,
    /// As the key in a spec file.
    Spec,
    /// As the flag of `paginate`.
    Flags,
}

/// One thing that the user can do about an error or a warning: a sentence made of text and settings.
///
/// A setting is given by its key in a spec. [`Wording`] decides how it is printed.
///
/// ```
/// use pagination_core::Remedy;
///
/// let wait = Remedy::new("raise").setting("max-wait");
/// let end = Remedy::set("end-on", "repeat").in_rust("end_on(EndOn::Repeat)").text("if this is how the list ends");
///
/// assert_eq!(wait.to_string(), "raise `max_wait`");
/// assert_eq!(end.to_string(), "call `end_on(EndOn::Repeat)` if this is how the list ends");
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Remedy {
    parts: Vec<Part>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting(Setting),
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Setting {
    key: &'static str,
    value: Value,
    /// The Rust code, where it does not follow from the key and the value.
    code: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Value {
    /// The setting is only named.
    None,
    On,
    Text(String),
}

impl Remedy {
    /// A remedy that begins with `text`.
    pub fn new(text: impl fmt::Display) -> Self {
        Self { parts: Vec::new() }.text(text)
    }

    /// A remedy that begins by giving a setting this value, as it would be typed after the flag.
    pub fn set(key: &'static str, value: impl fmt::Display) -> Self {
        Self { parts: Vec::new() }.and_set(key, value)
    }

    /// A remedy that begins by turning a switch on.
    pub fn turn_on(key: &'static str) -> Self {
        Self { parts: Vec::new() }.with_setting(key, Value::On)
    }

    /// Goes on with `text`.
    pub fn text(self, text: impl fmt::Display) -> Self {
        self.with_text(&text)
    }

    #[cold]
    fn with_text(mut self, text: &dyn fmt::Display) -> Self {
        self.parts.push(Part::Text(text.to_string()));
        self
    }

    /// Goes on with the name of a setting.
    pub fn setting(self, key: &'static str) -> Self {
        self.with_setting(key, Value::None)
    }

    /// Goes on with a setting and its value.
    pub fn and_set(self, key: &'static str, value: impl fmt::Display) -> Self {
        self.with_setting(key, Value::Text(value.to_string()))
    }

    /// Gives the Rust code for the setting that was added last, if that is not a method with the key's name and
    /// the value as a string.
    pub fn in_rust(mut self, code: impl fmt::Display) -> Self {
        if let Some(Part::Setting(setting)) = self.parts.last_mut() {
            setting.code = Some(code.to_string());
        }
        self
    }

    #[cold]
    fn with_setting(mut self, key: &'static str, value: Value) -> Self {
        self.parts.push(Part::Setting(Setting { key, value, code: None }));
        self
    }

    /// The keys of the settings that it names.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Setting(setting) => Some(setting.key),
            Part::Text(_) => None,
        })
    }

    fn words(&self, wording: Wording) -> String {
        let mut sentence = match (self.parts.first(), wording) {
            (Some(Part::Setting(_)), Wording::Rust) => "call",
            (Some(Part::Setting(_)), Wording::Spec) => "set",
            (Some(Part::Setting(_)), Wording::Flags) => "pass",
            _ => "",
        }
        .to_owned();
        for part in &self.parts {
            let words = match part {
                Part::Text(text) => text.clone(),
                Part::Setting(setting) => setting.words(wording),
            };
            if !sentence.is_empty() && !words.starts_with([',', ':', ';']) {
                sentence.push(' ');
            }
            sentence += &words;
        }
        printable(&sentence)
    }

    fn scrub(&mut self, scrub: &impl Fn(&str) -> String) {
        for part in &mut self.parts {
            match part {
                Part::Text(text) => *text = scrub(text),
                Part::Setting(Setting { value, code, .. }) => {
                    if let Value::Text(text) = value {
                        *text = scrub(text);
                    }
                    *code = code.as_deref().map(scrub);
                }
            }
        }
    }
}

/// In [`Wording::Rust`].
impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words(Wording::Rust))
    }
}

impl Setting {
    fn words(&self, wording: Wording) -> String {
        let key = self.key;
        match (wording, &self.value) {
            (Wording::Flags, Value::None | Value::On) => format!("--{key}"),
            (Wording::Flags, Value::Text(text)) => format!("--{key} {}", shell_word(text)),
            (Wording::Spec, Value::None) => format!("`{key}`"),
            (Wording::Spec, Value::On) => format!("`{key} = true`"),
            (Wording::Spec, Value::Text(text)) => {
                format!("`{key} = {}`", serde_json::to_string(text).unwrap_or_default())
            }
            (Wording::Rust, _) => format!("`{}`", self.code.clone().unwrap_or_else(|| self.usual_code())),
        }
    }

    fn usual_code(&self) -> String {
        let method = match self.key {
            "items" | "error" | "incomplete" | "wait" => format!("{}_at", self.key),
            key => key.replace('-', "_"),
        };
        match &self.value {
            Value::None => method,
            Value::On => format!("{method}()"),
            Value::Text(text) => format!("{method}({text:?})"),
        }
    }
}

/// The remedies of one error or warning, of which any one may do, and the text that they make.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Help {
    remedies: Vec<Remedy>,
    wording: Wording,
    /// It is kept because [`Error::help`](crate::Error::help) lends it out.
    text: String,
}

impl Help {
    pub(crate) fn text(&self) -> Option<&str> {
        (!self.remedies.is_empty()).then_some(&self.text)
    }

    pub(crate) fn remedies(&self) -> &[Remedy] {
        &self.remedies
    }

    pub(crate) fn edit(&mut self, edit: impl FnOnce(&mut Vec<Remedy>)) {
        edit(&mut self.remedies);
        self.write_text();
    }

    #[cold]
    fn write_text(&mut self) {
        let sentences: Vec<_> = self.remedies.iter().map(|remedy| remedy.words(self.wording)).collect();
        self.text = sentences.join(", or ");
    }

    pub(crate) fn reword(&mut self, wording: Wording) {
        self.wording = wording;
        self.write_text();
    }

    pub(crate) fn scrub(&mut self, scrub: &impl Fn(&str) -> String) {
        self.edit(|remedies| remedies.iter_mut().for_each(|remedy| remedy.scrub(scrub)));
    }
}
