//! Errors as the API gives them: a status, and `{"error": TEXT}`.

use std::fmt::Display;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;
use turnsight_recognize::Error;

pub struct Refusal {
    status: StatusCode,
    text: String,
    /// Whether the model changed meanwhile, so that another try will do.
    pub is_stale: bool,
}

impl Refusal {
    pub fn new(status: StatusCode, text: impl Display) -> Self {
        Self { status, text: text.to_string(), is_stale: false }
    }

    pub fn bad(text: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, text)
    }

    pub fn missing(text: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, text)
    }

    pub fn no_object(label: &str) -> Self {
        Self::missing(format!("there is no object {label:?}"))
    }

    pub fn untaught() -> Self {
        Self::new(StatusCode::CONFLICT, "the model has no objects; teach one first")
    }

    /// A wrong request with what was remarked before it failed, which says why.
    pub fn after(mut self, remarks: Vec<String>) -> Self {
        if self.status == StatusCode::BAD_REQUEST && !remarks.is_empty() {
            self.text = remarks.join("\n");
        }
        self
    }

    pub fn busy(text: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, text)
    }

    pub fn fault(text: impl Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, text)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::NoModel(_) => Self::missing("nothing has been taught yet"),
            Error::NoSuchObject(_, label) => Self::no_object(&label),
            Error::NoSuchView(_, label) => Self::missing(format!("the object {label:?} has no such view")),
            Error::LabelTaken(_, label) => {
                Self::new(StatusCode::CONFLICT, format!("there is already an object {label:?}"))
            }
            Error::Data(turnsight_datasets::Error::BadLabel(_)) | Error::BadCorrection(_) | Error::BadTolerance => {
                Self::bad(error)
            }
            Error::Busy(_) => Self::busy("another program is changing the model; try again"),
            Error::NoBackbone(_) => Self::new(StatusCode::BAD_GATEWAY, error),
            Error::Changed(_) => Self { is_stale: true, ..Self::busy(error) },
            _ => Self::fault(error),
        }
    }
}

impl From<turnsight_workflows::Error> for Refusal {
    fn from(error: turnsight_workflows::Error) -> Self {
        use turnsight_workflows::Error::{Invalid, Model, NoObjects, SomeBoxes};
        match error {
            Model(Error::ManyThings(_)) | Invalid(_) | SomeBoxes(..) => Self::bad(error),
            Model(Error::NothingLearned(..)) => Self::bad("none of the photos could be learned"),
            Model(error) => error.into(),
            NoObjects(_) => Self::untaught(),
            _ => Self::fault(error),
        }
    }
}

impl From<std::io::Error> for Refusal {
    fn from(error: std::io::Error) -> Self {
        Self::fault(format!("cannot use a temporary file: {error}"))
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(json!({"error": self.text}))).into_response();
        let hint = match self.status {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "1")),
            _ => None,
        };
        response.headers_mut().extend(hint.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }
}

/// Gives the same form to the refusals of `axum`, such as that of a wrong method or query.
pub async fn as_json(response: Response) -> Response {
    let is_json = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
    let status = response.status();
    if is_json || status.is_success() {
        return response;
    }
    let said = axum::body::to_bytes(response.into_body(), 1 << 16).await.unwrap_or_default();
    let reason = status.canonical_reason().unwrap_or_default().to_lowercase();
    Refusal::new(status, if said.is_empty() { reason.into() } else { String::from_utf8_lossy(&said) }).into_response()
}
