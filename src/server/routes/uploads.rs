//! The files that a request brings, as a form or as its body.

use std::path::PathBuf;

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header::CONTENT_TYPE;

use crate::server::refusal::Refusal;

/// The most files of one request, all of whose photos are in memory at once.
const MOST_FILES: usize = 48;

/// The files of a request with their names: those of a form, or the body itself.
pub struct Uploads(pub Vec<(PathBuf, Bytes)>);

impl<S: Send + Sync> FromRequest<S> for Uploads {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let kind = request.headers().get(CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).unwrap_or_default();
        if !kind.starts_with("multipart/form-data") {
            let body = Bytes::from_request(request, state).await.map_err(Refusal::bad)?;
            return Ok(Self(vec![("the photo".into(), body)]));
        }
        let (mut form, mut files) = (Multipart::from_request(request, state).await.map_err(Refusal::bad)?, Vec::new());
        let broken = |error: MultipartError| Refusal::bad(format!("the form: {}", error.body_text()));
        while let Some(field) = form.next_field().await.map_err(broken)? {
            if files.len() == MOST_FILES {
                return Err(Refusal::bad(format!("a request may have {MOST_FILES} files")));
            }
            files.push((field.file_name().unwrap_or("a file").into(), field.bytes().await.map_err(broken)?));
        }
        if files.is_empty() { Err(Refusal::bad("the form has no file")) } else { Ok(Self(files)) }
    }
}

/// The only file of a request.
pub struct Upload(pub Bytes);

impl<S: Send + Sync> FromRequest<S> for Upload {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        match &Uploads::from_request(request, state).await?.0[..] {
            [(_, bytes)] => Ok(Self(bytes.clone())),
            all => Err(Refusal::bad(format!("the form must have one file, and has {}", all.len()))),
        }
    }
}
