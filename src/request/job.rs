//! A job as JSON: a line of a batch, or the body of a request to the service.

use dodona::{Dialect, Options, Strategy, UnitError, parse_duration, parse_size};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;
use std::num::NonZeroU64;
use std::time::Duration;

/// A query of a program, and how to search.
#[derive(Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema), schema(as = Job))]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A string or a number, which a batch adds to each event. The service ignores it.
    pub id: Option<Value>,
    /// The program's text.
    #[cfg_attr(feature = "service", schema(required, nullable = false))]
    pub program: Option<String>,
    /// In a batch, a path that stands for `program`. The service refuses it.
    pub file: Option<String>,
    dialect: Option<DialectName>,
    /// What to solve. Only a check does without it.
    pub query: Option<String>,
    search: Option<StrategyName>,
    /// Stop after this many answers.
    #[serde(default, deserialize_with = "limit")]
    #[cfg_attr(feature = "service", schema(value_type = Option<u64>, minimum = 1))]
    limit: Option<NonZeroU64>,
    /// Look no deeper than this.
    #[serde(default, deserialize_with = "depth")]
    max_depth: Option<u64>,
    /// Stop after this long, such as `2s`.
    #[serde(default, deserialize_with = "duration")]
    #[cfg_attr(feature = "service", schema(value_type = Option<String>))]
    pub timeout: Option<Duration>,
    /// Stop rather than use more than this, such as `64MiB`.
    #[serde(default, deserialize_with = "size")]
    #[cfg_attr(feature = "service", schema(value_type = Option<String>))]
    pub memory: Option<usize>,
    /// Give only the number of answers, in the end.
    count: Option<bool>,
    /// Keep the first of answers that differ only in their variables' names.
    distinct: Option<bool>,
    /// Give each answer a `derivation`: its `steps`, each with `level`, `kind`, `goal`, `value`,
    /// `cost` and `source`, and how many more are `omitted`.
    explain: Option<bool>,
}

/// The program's language. The default is `dod`.
#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema), schema(as = Dialect))]
#[serde(rename_all = "lowercase")]
pub enum DialectName {
    Dod,
    Prolog,
}

impl From<DialectName> for Dialect {
    fn from(name: DialectName) -> Self {
        match name {
            DialectName::Dod => Dialect::Dod,
            DialectName::Prolog => Dialect::Prolog,
        }
    }
}

/// The order of the search. The default is `deepening` for `dod`, and `depth` for Prolog.
#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema), schema(as = Strategy))]
#[serde(rename_all = "lowercase")]
pub enum StrategyName {
    Deepening,
    Depth,
}

impl From<StrategyName> for Strategy {
    fn from(name: StrategyName) -> Self {
        match name {
            StrategyName::Deepening => Strategy::Deepening,
            StrategyName::Depth => Strategy::Depth,
        }
    }
}

/// Why a text is no job.
pub struct Fault {
    /// The cause and its place.
    pub message: String,
    /// If a field's value is at fault, the field and the bare cause.
    #[cfg_attr(not(feature = "service"), expect(dead_code))]
    pub value: Option<(String, String)>,
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Fault { message, value: None }
    }
}

impl Request {
    /// The error names the field at fault. Which fields are required is for the caller to say.
    pub fn parse(json: &[u8]) -> Result<Self, String> {
        Request::read(json).map_err(|fault| fault.message)
    }

    /// As [`parse`](Self::parse), but the error keeps the field and the cause apart.
    pub fn read(json: &[u8]) -> Result<Self, Fault> {
        // Serde would also take an array, as the fields in their order.
        if !json.trim_ascii_start().starts_with(b"{") {
            return Err(r#"a job is a JSON object, such as {"program":"p(1).","query":"p(X)"}"#
                .to_owned()
                .into());
        }
        let mut reader = serde_json::Deserializer::from_slice(json);
        let request: Request = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
            let field = error.path().to_string();
            let cause = with_column(error.inner(), json);
            match error.inner().is_data() {
                false => {
                    format!("invalid JSON: {}", curly_quote(error.inner(), json).unwrap_or(cause))
                        .into()
                }
                true if field == "." || cause.starts_with("unknown field") => cause.into(),
                true => {
                    let message = format!("field `{field}`: {cause}");
                    Fault { message, value: Some((field, without_place(error.inner()))) }
                }
            }
        })?;
        reader.end().map_err(|error| format!("invalid JSON: {}", with_column(&error, json)))?;
        match &request.id {
            Some(id) if !is_id(id) => {
                Err("field `id`: expected a string, or a number that fits 64 bits"
                    .to_owned()
                    .into())
            }
            _ => Ok(request),
        }
    }

    pub fn dialect(&self) -> Option<Dialect> {
        self.dialect.map(Dialect::from)
    }

    /// All but the limits on time and memory, on which the caller has a say.
    pub fn options(&self) -> Options {
        Options::default()
            .search(self.search.map(Strategy::from))
            .limit(self.limit.map(NonZeroU64::get))
            .max_depth(self.max_depth)
            .count(self.count.unwrap_or_default())
            .distinct(self.distinct.unwrap_or_default())
            .explain(self.explain.unwrap_or_default())
    }
}

/// The error with its column in characters, where serde counts bytes. The line is left out if the
/// job has only one.
fn with_column(error: &serde_json::Error, json: &[u8]) -> String {
    if error.line() == 0 {
        return error.to_string();
    }
    let cause = without_place(error);
    let line =
        if json.contains(&b'\n') { format!("line {} ", error.line()) } else { String::new() };
    format!("{cause} at {line}column {}", line_up_to(error, json).chars().count())
}

fn without_place(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let place = format!(" at line {} column {}", error.line(), error.column());
    message.strip_suffix(&place).unwrap_or(&message).to_owned()
}

/// The line at fault, as far as it was read.
fn line_up_to(error: &serde_json::Error, json: &[u8]) -> String {
    let line =
        json.split(|&byte| byte == b'\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let line = String::from_utf8_lossy(line);
    line[..line.ceil_char_boundary(error.column())].to_owned()
}

/// The likelier cause of a syntax error, if a curly quote stands where a string should start or
/// end.
fn curly_quote(error: &serde_json::Error, json: &[u8]) -> Option<String> {
    let line = line_up_to(error, json);
    let (at, quote) = line.char_indices().find(|&(at, quote)| {
        matches!(quote, '“' | '”' | '„')
            && matches!(line[at + quote.len_utf8()..].chars().next(), None | Some(',' | ':' | '}'))
    })?;
    Some(format!(
        "the curly quote `{quote}` at column {} cannot quote text; write `\"`",
        line[..at].chars().count() + 1
    ))
}

/// Whether a value can be an id. A whole number of over 64 bits cannot: it has been rounded, and
/// would no longer name its job.
pub fn is_id(value: &Value) -> bool {
    value.is_string()
        || value.is_i64()
        || value.is_u64()
        || value.as_f64().is_some_and(|id| id.abs() < 2f64.powi(63))
}

fn limit<'de, D: Deserializer<'de>>(json: D) -> Result<Option<NonZeroU64>, D::Error> {
    whole_number(json, 1)
}

fn depth<'de, D: Deserializer<'de>>(json: D) -> Result<Option<u64>, D::Error> {
    whole_number(json, 0)
}

/// `least` is the least value of `T`.
fn whole_number<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    json: D,
    least: u64,
) -> Result<Option<T>, D::Error> {
    let refuse =
        |_| de::Error::custom(format!("expected a whole number from {least} to {}", u64::MAX));
    let read = |value: Value| T::deserialize(as_integer(value)).map_err(refuse);
    Option::<Value>::deserialize(json)?.map(read).transpose()
}

/// An integer among a URL's parameters, which may be written as in a job.
#[cfg(feature = "service")]
pub fn integer_in_text<'de, D: Deserializer<'de>, T>(text: D) -> Result<Option<T>, D::Error>
where
    T: std::str::FromStr<Err = std::num::ParseIntError>,
{
    let text = String::deserialize(text)?;
    let digits = text.parse().map_or(text, |number| as_integer(Value::Number(number)).to_string());
    digits.parse().map(Some).map_err(de::Error::custom)
}

/// In JSON Schema, any number without a fraction is an integer: `2.0` and `1e3` too.
fn as_integer(value: Value) -> Value {
    match value.as_f64().filter(|number| value.is_f64() && number.fract() == 0.0) {
        Some(number) if (0.0..2f64.powi(64)).contains(&number) => Value::from(number as u64),
        Some(number) if (i64::MIN as f64..0.0).contains(&number) => Value::from(number as i64),
        _ => value,
    }
}

fn duration<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Duration>, D::Error> {
    with_unit(json, parse_duration)
}

fn size<'de, D: Deserializer<'de>>(json: D) -> Result<Option<usize>, D::Error> {
    with_unit(json, parse_size)
}

fn with_unit<'de, D: Deserializer<'de>, T>(
    json: D,
    parse: fn(&str) -> Result<T, UnitError>,
) -> Result<Option<T>, D::Error> {
    // Anything but a text, such as a bare number, is told what is expected too.
    let read = |value: Value| parse(value.as_str().unwrap_or_default()).map_err(de::Error::custom);
    Option::<Value>::deserialize(json)?.map(read).transpose()
}
