//! An `[options.NAME]` or `[[args]]` table, and the mistakes that can be seen in it alone.

use regex_lite::Regex;

use super::fields::{At, Fields};
use super::types::{Rule, Type};
use crate::Setting;
use crate::base::text;
use crate::formats::Value;

#[derive(Clone, Default)]
pub(crate) struct OptionDef {
    pub(crate) name: String,
    pub(crate) at: usize,
    pub(crate) positional: bool,
    pub(crate) help: Option<String>,
    pub(crate) heading: Option<String>,
    pub(crate) hidden: bool,
    pub(crate) shorts: At<Vec<char>>,
    pub(crate) short_only: bool,
    pub(crate) aliases: At<Vec<String>>,
    pub(crate) rule: Rule,
    pub(crate) default: Vec<String>,
    pub(crate) suggest: Vec<String>,
    pub(crate) list: bool,
    pub(crate) delimiter: Option<char>,
    pub(crate) trailing: bool,
    pub(crate) value_name: Option<String>,
    /// The names of the values, and how few and how many one occurrence takes.
    pub(crate) values: Vec<String>,
    pub(crate) count: (usize, usize),
    pub(crate) if_bare: Option<String>,
    pub(crate) required: bool,
    pub(crate) requires: At<Vec<String>>,
    pub(crate) conflicts: At<Vec<String>>,
    pub(crate) env: Option<At<String>>,
    pub(crate) global: bool,
    pub(crate) complete: Option<Vec<String>>,
    pub(crate) marks: Setting,
}

/// A name that can stand in a shell variable, once `-` and `.` are made `_`.
pub(crate) fn is_option_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// Splits a `run` or `complete` line.
pub(crate) fn command_line(fields: &mut Fields<'_>, key: &'static str) -> Option<At<Vec<String>>> {
    let At { value, at } = fields.text(key)?;
    let words = shell_words::split(&value).ok().filter(|words| {
        words.first().is_some_and(|first| !first.is_empty()) && !value.contains('\0')
    });
    if words.is_none() {
        fields.fault(at, format!("'{key}' must be a command, with every quote closed"));
    }
    words.map(|value| At { value, at })
}

/// The advice in `deprecated`, which is empty for a plain `true`.
pub(crate) fn deprecation(fields: &mut Fields<'_>) -> Option<String> {
    let At { value, at } = fields.value("deprecated")?;
    match value {
        Value::Text(advice) => Some(advice),
        Value::Plain(flag) if flag == "true" || flag == "false" => {
            (flag == "true").then(String::new)
        }
        _ => {
            fields.fault(
                at,
                "'deprecated' must be true, false, or text that says what to use".into(),
            );
            None
        }
    }
}

impl OptionDef {
    /// Reads the option `name`, or without one, a positional that names itself.
    pub(crate) fn read(name: Option<&str>, mut fields: Fields<'_>) -> Self {
        let mut def =
            Self { at: fields.at, positional: name.is_none(), count: (1, 1), ..Self::default() };
        def.name = name
            .map(str::to_owned)
            .or_else(|| fields.text("name").map(|name| name.value))
            .unwrap_or_default();
        def.help = fields.text("help").map(|help| help.value);
        def.list = fields.flag("list");
        def.required = fields.flag("required");
        (def.requires, def.conflicts, def.env) =
            (fields.names("requires"), fields.names("conflicts"), fields.text("env"));
        def.complete = command_line(&mut fields, "complete").map(|line| line.value);
        let mut line =
            |key: &'static str| fields.text(key).map(|line| text::printable(&line.value));
        (def.heading, def.value_name) = (line("heading"), line("value-name"));
        def.hidden = fields.flag("hidden");
        def.trailing = def.positional && fields.flag("trailing");
        def.delimiter = fields.get("delimiter", "one character").map(|delimiter| delimiter.value);
        def.read_type(&mut fields);
        def.read_pattern(&mut fields);
        def.read_choices(&mut fields);
        def.list |= def.rule.of == Type::Map || def.trailing;
        def.read_marks(&mut fields);
        if !def.positional {
            def.global = fields.flag("global");
            def.read_names(&mut fields);
            def.read_count(&mut fields);
        }
        def.read_values(&mut fields);
        def.check(&fields);
        fields.finish();
        def
    }

    fn read_names(&mut self, fields: &mut Fields<'_>) {
        self.aliases = fields.names("aliases");
        self.short_only =
            fields.get("long", "true or false").is_some_and(|long: At<bool>| !long.value);
        let At { value: shorts, at } = fields.names("short");
        self.shorts.at = at;
        for short in shorts {
            match short.chars().collect::<Vec<_>>()[..] {
                [c] if !c.is_whitespace() && !text::is_unprintable(c) && !"-=".contains(c) => {
                    self.shorts.value.push(c)
                }
                _ => fields.fault(
                    at,
                    format!(
                        "'short' must be one character, without the dash, not '{}'",
                        text::brief(&short)
                    ),
                ),
            }
        }
    }

    fn read_type(&mut self, fields: &mut Fields<'_>) {
        if let Some(At { value, at }) = fields.text("type") {
            match Type::ALL.iter().find(|(name, _)| *name == value) {
                Some((_, of)) => self.rule.of = *of,
                None => fields.fault(
                    at,
                    format!(
                        "unknown type '{}'; the types are {}",
                        text::brief(&value),
                        Type::ALL.map(|(name, _)| name).join(", ")
                    ),
                ),
            }
        }
        for (index, key) in ["min", "max"].into_iter().enumerate() {
            let Some(bound) = fields.value(key) else { continue };
            if self.rule.of.is_number() || self.rule.of.is_amount() {
                self.rule.bounds[index] = self.one(fields, key, &bound);
            } else {
                fields.fault(
                    bound.at,
                    format!("'{key}' needs the type int or float, or duration or size"),
                );
            }
        }
    }

    fn read_pattern(&mut self, fields: &mut Fields<'_>) {
        let Some(At { value: written, at }) = fields.text("pattern") else { return };
        match Regex::new(&written).and_then(|_| Regex::new(&format!("^(?:{written})$"))) {
            Ok(whole) => self.rule.pattern = Some((written, whole)),
            Err(error) => {
                fields.fault(at, format!("'pattern' is not a regular expression: {error}"))
            }
        }
    }

    fn read_choices(&mut self, fields: &mut Fields<'_>) {
        let choices = if fields.is_table("choices") {
            let (members, mut names) = (fields.members("choices"), Vec::new());
            for (name, at, help) in &members {
                let help = help.get_ref().as_str().filter(|_| !name.contains('\0'));
                if help.is_none() {
                    fields.fault(
                        *at,
                        format!("the choice '{}' must have its help, as text", text::brief(name)),
                    );
                }
                names.push(Value::Text((*name).to_owned()));
                self.rule.choice_help.push(text::printable(help.unwrap_or_default()));
            }
            Some(At {
                value: Value::List(names),
                at: members.first().map_or(self.at, |(_, at, _)| *at),
            })
        } else {
            fields.value("choices")
        };
        if let Some(choices) = choices {
            self.rule.choices = self.all(fields, "choices", &choices);
            if self.rule.of.is_flag()
                || !matches!(&choices.value, Value::List(items) if !items.is_empty())
            {
                fields.fault(
                    choices.at,
                    "'choices' must be a list of values, for an option that takes one".into(),
                );
            }
        }
    }

    fn read_marks(&mut self, fields: &mut Fields<'_>) {
        let deprecated = deprecation(fields);
        self.marks = Setting {
            pattern: self.rule.pattern.as_ref().map(|(written, _)| written.clone()),
            map: self.rule.of == Type::Map,
            secret: fields.flag("secret"),
            argv_only: fields.flag("argv-only"),
            trusted: fields.flag("trusted"),
            append: fields.flag("append"),
            expert: fields.flag("expert"),
            once: !self.positional && fields.flag("once"),
            layered: fields.flag("layered"),
            attached: !self.positional && fields.flag("attached"),
            path: self.rule.of.hint() != clap::ValueHint::Unknown,
            deprecated,
            bounds: self.rule.bounds.clone(),
            no_variable: fields.flag("no-variable"),
            public: fields.flag("public"),
            verbatim: fields.flag("verbatim"),
            pure: true,
            // A spec has no plain clap program to agree with.
            layers_own_variable: true,
            flat_list: true,
            fuller_errors: true,
            ..Setting::new()
        };
    }

    fn read_count(&mut self, fields: &mut Fields<'_>) {
        let values = fields.names("values");
        let [least, most] = ["min-values", "max-values"]
            .map(|key| fields.get::<u16>(key, "a whole number up to 65535"));
        self.values = values.value.iter().map(|name| text::printable(name)).collect();
        self.count = (self.values.len().max(1), self.values.len().max(1));
        let Some(at) = least.as_ref().or(most.as_ref()).map(|count| count.at) else { return };
        let count = (
            least.map_or(1, |least| least.value.into()),
            most.map_or(usize::MAX, |most| most.value.into()),
        );
        if count.0 == 0 || count.0 > count.1 || self.values.len() > 1 {
            fields.fault(at, "'min-values' must be at least 1 and at most 'max-values', and 'values' may then hold only one name".into());
        } else {
            (self.count, self.marks.open_ended) = (count, count.1 > 1);
        }
    }

    fn read_values(&mut self, fields: &mut Fields<'_>) {
        if let Some(suggest) = fields.value("suggest") {
            self.suggest = self.all(fields, "suggest", &suggest);
        }
        if let Some(bare) = (!self.positional).then(|| fields.value("if-bare")).flatten() {
            self.if_bare = self.one(fields, "if-bare", &bare);
        }
        if self.marks.map && fields.is_table("default") {
            let members = fields.members("default");
            let pair = |(key, at, value)| {
                let value = fields
                    .written(value)
                    .and_then(|value| value.text())
                    .map_or(Value::List(Vec::new()), |value| Value::Text(format!("{key}={value}")));
                self.one(fields, "default", &At { value, at })
            };
            self.default = members.into_iter().filter_map(pair).collect();
            return;
        }
        let Some(default) = fields.value("default") else { return };
        if !self.list && self.count.1 == 1 {
            return self.default.extend(self.one(fields, "default", &default));
        }
        self.default = self.all(fields, "default", &default);
        let (count, (least, most)) = (self.default.len(), self.count);
        let fits = if self.list {
            count == 0 || count >= least && (least != most || count % least == 0)
        } else {
            (least..=most).contains(&count)
        };
        if !fits {
            fields.fault(
                default.at,
                format!("'default' has {count} values, but the option takes {least} at a time"),
            );
        }
    }

    fn one(&self, fields: &Fields<'_>, key: &str, given: &At<Value>) -> Option<String> {
        let text = if self.rule.of.is_number() { given.value.number() } else { given.value.text() };
        let checked = text
            .ok_or_else(|| "expected one value, not a list".to_owned())
            .and_then(|text| self.rule.check(&text).map(|()| text));
        // The value is not quoted, since a default can be a secret.
        checked
            .map_err(|cause| {
                fields.fault(
                    given.at,
                    format!("invalid '{key}' for '{}': {cause}", text::brief(&self.name)),
                )
            })
            .ok()
    }

    fn all(&self, fields: &Fields<'_>, key: &str, given: &At<Value>) -> Vec<String> {
        fn flat(value: &Value) -> Vec<&Value> {
            if let Value::List(items) = value {
                items.iter().flat_map(flat).collect()
            } else {
                vec![value]
            }
        }
        flat(&given.value)
            .into_iter()
            .filter_map(|value| self.one(fields, key, &At { value: value.clone(), at: given.at }))
            .collect()
    }

    fn check(&self, fields: &Fields<'_>) {
        let (flag, several) = (self.rule.of.is_flag(), self.count.1 > 1);
        let takes_value = self.list
            || !self.values.is_empty()
            || several
            || self.if_bare.is_some()
            || self.complete.is_some()
            || !self.suggest.is_empty();
        let mistakes = [
            (self.name.is_empty(), "needs a name"),
            (
                !self.name.is_empty() && !is_option_name(&self.name),
                "must be named with ASCII letters, digits, '-', '_' and '.', and start with no dash",
            ),
            (flag && self.positional, "is an argument, so it cannot have the type bool or count"),
            (
                flag && takes_value,
                "takes no value, so it cannot have 'list', 'values', 'if-bare', 'suggest' or 'complete'",
            ),
            (
                flag && (self.rule.pattern.is_some() || self.value_name.is_some()),
                "takes no value, so it cannot have 'pattern' or 'value-name'",
            ),
            (
                self.value_name.is_some() && !self.values.is_empty(),
                "cannot have both 'value-name' and 'values'",
            ),
            (self.delimiter.is_some() && !self.list, "needs 'list' to have a 'delimiter'"),
            (self.delimiter == Some('\0'), "cannot have NUL as its 'delimiter'"),
            (
                self.short_only && (self.shorts.value.is_empty() || !self.aliases.value.is_empty()),
                "has 'long = false', so it needs a 'short' and can have no 'aliases'",
            ),
            (self.marks.map && self.count.0 > 1, "is a map, so it takes one pair at a time"),
            (self.marks.attached && self.if_bare.is_none(), "needs 'if-bare' to be 'attached'"),
            (self.if_bare.is_some() && several, "cannot have both 'if-bare' and several values"),
            (self.required && !self.default.is_empty(), "cannot be required and have a default"),
            (self.required && self.global, "cannot be both required and global"),
            (self.marks.append && !self.list, "needs 'list' to be marked 'append'"),
            (
                self.marks.argv_only && (self.env.is_some() || self.marks.layered),
                "cannot be 'argv-only' and have 'env' or 'layered'",
            ),
        ];
        for (_, mistake) in mistakes.into_iter().filter(|(made, _)| *made) {
            let subject = if self.name.is_empty() {
                "an argument".to_owned()
            } else {
                format!("'{}'", text::brief(&self.name))
            };
            fields.fault(self.at, format!("{subject} {mistake}"));
        }
        for alias in self.aliases.value.iter().filter(|alias| !is_option_name(alias)) {
            fields.fault(
                self.aliases.at,
                format!(
                    "the alias '{}' is not a valid option name; leave out the dashes",
                    text::brief(alias)
                ),
            );
        }
        if let Some(env) =
            self.env.as_ref().filter(|env| env.value.is_empty() || !text::is_ascii_word(&env.value))
        {
            fields.fault(env.at, "'env' must be a variable's name: letters, digits and '_'".into());
        }
    }
}
