//! What went wrong with a request, and whether another try may help.
//!
//! No message here quotes a URL or a header, since either may hold a secret.

use std::io::{self, ErrorKind};
use std::time::Duration;

use ureq::http::StatusCode;

/// One failed try.
#[derive(Debug)]
pub struct Fault {
    /// Its kind is never one that callers take for a closed pipe or for a damaged archive.
    pub error: io::Error,
    /// If the fault may pass, the least time to wait before the next try.
    pub retry_after: Option<Duration>,
}

impl Fault {
    /// A fault that another try would meet again.
    pub fn lasting(message: impl Into<String>) -> Self {
        Self { error: io::Error::other(message.into()), retry_after: None }
    }

    fn passing(kind: ErrorKind, message: &str) -> Self {
        Self { error: io::Error::new(kind, message), retry_after: Some(Duration::ZERO) }
    }

    /// Says that a proxy was on the way. It may have been the one that failed, and the user may not
    /// know of it.
    pub fn through_proxy(self) -> Self {
        let message = format!("through a proxy, {}", self.error);
        Self { error: io::Error::new(self.error.kind(), message), ..self }
    }

    /// The connection ended before the reply did.
    pub fn dropped() -> Self {
        Self::passing(ErrorKind::ConnectionAborted, "the connection ended before the reply did")
    }

    /// The server has answered with `status`, and may have asked for a `pause`.
    pub fn of_status(status: StatusCode, pause: Option<Duration>) -> Self {
        let kind = match status.as_u16() {
            404 | 410 => ErrorKind::NotFound,
            401 | 403 => ErrorKind::PermissionDenied,
            _ => ErrorKind::Other,
        };
        let may_pass = matches!(status.as_u16(), 408 | 429 | 500..600);
        Self {
            error: io::Error::new(kind, format!("the server answers {status}")),
            retry_after: may_pass.then(|| pause.unwrap_or_default()),
        }
    }
}

impl From<ureq::Error> for Fault {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::*;
        match error {
            Io(error) => Self::of_connection(&error),
            Timeout(_) => Self::passing(ErrorKind::TimedOut, "the server does not answer in time"),
            BodyStalled | ConnectionFailed => Self::dropped(),
            Rustls(error) => Self::of_tls(&error),
            HostNotFound => Self::lasting("the host is not known"),
            ConnectProxyFailed(reason) => Self::lasting(format!("the proxy refuses: {reason}")),
            Tls(reason) => Self::lasting(format!("TLS fails: {reason}")),
            BadUri(_) | Http(_) => Self::lasting("this is no valid URL"),
            _ => Self::lasting("the server's reply is no valid HTTP"),
        }
    }
}

impl From<io::Error> for Fault {
    /// For an error from the body of a reply, which may carry one of the client's own.
    fn from(error: io::Error) -> Self {
        ureq::Error::from(error).into()
    }
}

impl Fault {
    fn of_connection(error: &io::Error) -> Self {
        use ErrorKind::*;
        if let Some(tls) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
            return Self::of_tls(tls);
        }
        match error.kind() {
            UnexpectedEof | BrokenPipe | ConnectionReset | ConnectionAborted | NotConnected => {
                Self::dropped()
            }
            TimedOut | WouldBlock => ureq::Error::Timeout(ureq::Timeout::PerRead).into(),
            ConnectionRefused => Self::passing(ConnectionRefused, "the connection is refused"),
            HostUnreachable | NetworkUnreachable | NetworkDown => {
                Self::passing(error.kind(), "the host cannot be reached")
            }
            _ => Self::lasting(format!("cannot connect: {error}")),
        }
    }

    fn of_tls(error: &rustls::Error) -> Self {
        Self::lasting(match error {
            rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer) => {
                "the server's certificate is from no trusted authority: SSL_CERT_FILE can name one"
                    .into()
            }
            rustls::Error::InvalidCertificate(cause) => {
                format!("the server's certificate is not valid: {cause}")
            }
            other => format!("TLS fails: {other}"),
        })
    }
}
