//! How a function's own positions and pages become those of a walk, which knows neither type.

use std::any::{Any, type_name};
use std::fmt::Display;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::batch::{Batch, BatchInfo, IntoBatch};
use super::count::Count;
use crate::position::{Style, Token};
use crate::{Error, ErrorKind, Json, JsonKind};

/// A type that can be a cursor: a string, a number, a tuple, or your own. Serde puts it into checkpoints.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a cursor",
    note = "a cursor is `Clone + Serialize + DeserializeOwned + Send + Sync`, and each page must give the next one"
)]
pub trait Cursor: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<P: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Cursor for P {}

type AnyCursor = Arc<dyn Any + Send + Sync>;

/// What kind of position a function takes.
#[derive(Clone, Copy)]
pub(super) enum PositionKind {
    Cursor {
        deserialize: fn(Json<'_>) -> Option<AnyCursor>,
        type_name: &'static str,
    },
    Counted {
        style: Style,
        most: u64,
    },
    /// A cursor that cannot be stored, and that is kept outside the walk.
    Held,
}

/// The position of one call.
#[derive(Clone)]
pub(crate) enum FnPosition {
    /// There is no cursor yet.
    Start,
    /// The function gets back the value that it gave. Only a resumed walk reads the token.
    Cursor(Token, AnyCursor),
    Count(u64),
    /// The digest of a cursor that is kept outside the walk.
    Held(u64),
}

/// A page as the function gave it.
pub(crate) struct FnResponse<T> {
    pub(super) items: Vec<T>,
    pub(super) cursor: Result<Option<FnPosition>, Error>,
    pub(super) info: BatchInfo,
}

pub(super) type CallResult<T, E> = Result<FnResponse<T>, super::Error<E>>;

impl PositionKind {
    pub(super) fn cursor<P: Cursor>() -> Self {
        Self::Cursor {
            deserialize: |json| Some(Arc::new(deserialize::<P>(json)?)),
            type_name: type_name::<P>(),
        }
    }

    pub(super) fn counted<N: Count>(style: Style) -> Self {
        Self::Counted { style, most: N::MOST }
    }

    pub(super) fn style(self) -> Style {
        match self {
            Self::Cursor { .. } | Self::Held => Style::Token,
            Self::Counted { style, .. } => style,
        }
    }

    /// The position that `token` stands for, or else what it should have been. Serde's own complaint would quote it.
    pub(super) fn read(self, token: &Token) -> Result<FnPosition, String> {
        match self {
            Self::Cursor { deserialize, type_name } => match token.as_json().and_then(deserialize) {
                Some(cursor) => Ok(FnPosition::Cursor(token.clone(), cursor)),
                None => Err(format!("a `{type_name}`")),
            },
            Self::Counted { most, .. } => match token.to_count() {
                Some(count) if count <= most => Ok(FnPosition::Count(count)),
                _ => Err(format!("a whole number from 0 to {most}")),
            },
            Self::Held => Err("one that can be read without `resumable`".to_owned()),
        }
    }
}

impl FnPosition {
    /// `None` for a blank cursor, which ends the list unless it is an item's key.
    pub(super) fn of_cursor<P: Cursor>(cursor: P, is_keyed: bool) -> Result<Option<Self>, Error> {
        match token_of(&cursor) {
            Ok(token) => Ok((is_keyed || !token.is_blank()).then(|| Self::Cursor(token, Arc::new(cursor)))),
            Err(error) => Err(error.leading_to(ErrorKind::Incomplete, "the next cursor cannot be used")),
        }
    }

    pub(super) fn cursor<P: Cursor>(&self) -> Option<P> {
        let Self::Cursor(_, cursor) = self else { return None };
        cursor.downcast_ref().cloned()
    }

    pub(super) fn count<N: Count>(&self) -> N {
        N::from_count(if let Self::Count(count) = self { *count } else { 0 })
    }

    pub(super) fn token(&self) -> Option<Token> {
        match self {
            Self::Start => None,
            Self::Cursor(token, _) => Some(token.clone()),
            Self::Count(count) | Self::Held(count) => Some(Token::from(*count)),
        }
    }
}

/// serde_json may misread a float by its last bit, and a key that is off by so much repeats an item or loses one.
fn deserialize<P: Cursor>(json: Json<'_>) -> Option<P> {
    let cursor: P = serde_json::from_str(json.raw()).ok()?;
    if serde_json::to_string(&cursor).is_ok_and(|again| again == json.raw()) {
        return Some(cursor);
    }
    exact_value(json).and_then(|value| serde_json::from_value(value).ok()).or(Some(cursor))
}

fn exact_value(json: Json<'_>) -> Option<Value> {
    match json.kind() {
        JsonKind::Array => json.elements().map(exact_value).collect(),
        JsonKind::Object => json.members().map(|(key, value)| Some((key, exact_value(value)?))).collect(),
        JsonKind::Number if json.raw().contains(['.', 'e', 'E']) => {
            json.raw().parse::<f64>().ok().map(Value::from)
        }
        _ => serde_json::from_str(json.raw()).ok(),
    }
}

pub(super) fn token_of(value: &impl Serialize) -> Result<Token, Error> {
    let json = serde_json::to_string(value)
        .map_err(|error| Error::caused_by(ErrorKind::Setup, "it cannot be written as JSON", error))?;
    Ok(Json::parse(&json)?.into())
}

/// The answer of a function that hands out cursors.
pub(super) fn cursor_result<R, E>(result: Result<R, E>) -> CallResult<R::Item, E>
where
    R: IntoBatch<Cursor: Cursor>,
    E: Display,
{
    Ok(into_response(result.map_err(super::Error::of_function)?.into_batch(), FnPosition::of_cursor))
}

/// `position` is given the page's cursor, if it has one, and whether that is an item's key.
pub(super) fn into_response<T, P>(
    Batch { items, next, is_keyed, info }: Batch<T, P>,
    position: impl FnOnce(P, bool) -> Result<Option<FnPosition>, Error>,
) -> FnResponse<T> {
    FnResponse { items, cursor: next.map_or(Ok(None), |next| position(next, is_keyed)), info }
}

/// The answer of a function whose positions the walk counts.
pub(super) fn counted_result<R: IntoBatch, E: Display>(result: Result<R, E>) -> CallResult<R::Item, E> {
    let Batch { items, info, .. } = result.map_err(super::Error::of_function)?.into_batch();
    Ok(FnResponse { items, cursor: Ok(None), info })
}
