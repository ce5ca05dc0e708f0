//! Which commands take a URL, what they send, and what they show of it.

use super::mock::{Mock, Reply};
use super::{ARCHIVE, folder};

#[test]
fn the_reading_commands_give_what_they_give_for_the_file() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let url = server.url();
    for line in [
        "list @",
        "list --records @",
        "get @ g1:1000-1100 g0:5-9",
        "get @ --bytes 400000:100",
        "extract -c @",
        "info @ | tail -n +2",
    ] {
        let output = |archive| folder.bytes(&format!("ssszip {}", line.replace('@', archive)));
        assert!(output(&url) == output("www/a.fa.sssz"), "{line}");
    }
    folder.bytes(&format!("ssszip decompress '{url}?a=b/c' && cmp a.fa plain"));
    folder.bytes(&format!("ssszip extract {url} -C out && cmp out/a.fa plain"));
    folder.refuses(&format!("ssszip decompress {url}"), "already exists");
}

#[test]
fn a_reader_of_everything_sends_one_request() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    for line in ["test @", "info @", "-dc @ | cmp - plain", "-d @ -o out && cmp out plain"] {
        folder.bytes(&format!("ssszip {}", line.replace('@', &server.url())));
        assert_eq!(server.take_requests().len(), 1, "{line}");
    }
    folder.bytes(&format!("ssszip extract -c {} | cmp - plain", server.url()));
    let whole = format!("bytes=0-{}", ARCHIVE.len() - 1);
    assert_eq!(server.take_requests().last().unwrap().header("Range"), Some(&*whole));
}

#[test]
fn another_tools_archive_is_restored_under_its_stem() {
    let folder = folder();
    folder.bytes("head -c 9000 plain > part && ssszip alz part -o packed");
    let packed = folder.read("packed");
    let server = Mock::server(move |request| Reply::of_file(request, &packed));
    folder.bytes(&format!("ssszip -d http://{}/b.fa.alz && cmp b.fa part", server.host));
}

#[test]
fn a_file_of_that_name_wins() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let url = server.url();
    folder.write(&url, &ssszip::compress(b"local", &Default::default()).unwrap());
    assert_eq!(folder.text(&format!("ssszip -dc {url}; ssszip extract -c {url}")), "locallocal");
    assert!(server.take_requests().is_empty());
}

#[test]
fn commands_that_write_refuse_a_url_and_send_nothing() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let url = format!("'http://ann:secret@{}/a.fa.sssz?secret'", server.host);
    let shown = server.url();
    for line in [
        "compress @",
        "compress plain -o @",
        "create @ plain",
        "create new.sssz @",
        "append @ plain",
        "remove @ a.fa",
        "repack @",
        "repack @ -o new.sssz",
        "protect @",
        "repair @ -o new.sssz",
        "extract --salvage @",
        "compress plain --base @",
        "get www/a.fa.sssz g0:1-5 -o @",
    ] {
        let line = format!("ssszip {}", line.replace('@', &url));
        folder.refuses(&line, &format!("{shown}: this needs a local file"));
    }
    let mut with_folders = vec![
        "extract www/a.fa.sssz -C",
        "extract --salvage www/a.fa.sssz -C",
        "decompress www/a.fa.sssz --output-dir",
    ];
    if cfg!(all(feature = "mount", target_os = "linux")) {
        with_folders.push("mount www/a.fa.sssz");
    }
    for line in with_folders {
        let refusal = format!("{shown}: this needs a local folder");
        folder.refuses(&format!("ssszip {line} {url}"), &refusal);
    }
    for flags in ["", "-c", "-o out"] {
        folder.refuses(&format!("ssszip -d --rm {flags} {url}"), "cannot be removed");
    }
    assert!(server.take_requests().is_empty());
}

#[test]
fn the_password_and_the_query_are_sent_but_never_shown() {
    let folder = folder();
    let server = Mock::server(|request| match request.target() {
        "/a.fa.sssz?sig=secret%2F" => Reply::sound(request),
        "/cut.sssz?sig=secret%2F" => Reply::of_file(request, &ARCHIVE[..50_000]),
        _ => Reply::new(403, b"no secret is right"),
    });
    for name in ["a.fa.sssz", "cut.sssz", "other.sssz"] {
        let url = format!("'http://ann:secret@{}/{name}?sig=secret%2F'", server.host);
        for line in
            ["test -v @", "info @", "info --json @", "list @", "get @ none", "-df @", "list @ @"]
        {
            let said = folder.text(&format!("ssszip {} 2>&1 || true", line.replace('@', &url)));
            assert!(!said.is_empty() && !said.contains("secret"), "{line}: {said}");
        }
    }
    for line in [
        format!("list ftp://ann:secret@{}/a", server.host),
        format!("get www/* '{}?secret'", server.url()),
    ] {
        assert!(!folder.says(&format!("ssszip {line}"), 1, &server.host).contains("secret"));
    }
    assert_eq!(folder.names(), "a.fa plain www");
    assert_eq!(server.take_requests()[0].header("Authorization"), Some("Basic YW5uOnNlY3JldA=="));
}

#[test]
fn a_name_within_an_archive_is_never_fetched() {
    let (folder, other) = (folder(), Mock::server(Reply::sound));
    let name = other.url();
    folder.write(&name, b">base\nGATTACA\n");
    folder.bytes(&format!("ssszip plain --base {name} -1 -o needy && rm -r http:"));
    let needy = folder.read("needy");
    let server = Mock::server(move |request| Reply::of_file(request, &needy));
    folder.refuses(&format!("ssszip test {}", server.url()), "--base");
    assert!(other.take_requests().is_empty());
}

#[test]
fn a_redirect_is_followed_once_and_without_the_password() {
    let (folder, store) = (folder(), Mock::server(Reply::sound));
    let location = store.url();
    let portal = Mock::server(move |request| match request.target() {
        "/first/a" => Reply::new(301, b"moved").with("Location", "b"),
        _ => Reply::new(307, b"").with("Location", &location),
    });
    folder.bytes(&format!("ssszip get http://ann:secret@{}/first/a g1:1-9", portal.host));
    let (asked, fetched) = (portal.take_requests(), store.take_requests());
    assert_eq!(Vec::from_iter(asked.iter().map(|one| one.target())), ["/first/a", "/first/b"]);
    assert!(asked.iter().all(|request| request.header("Authorization").is_some()));
    assert!(fetched.len() > 1);
    assert!(fetched.iter().all(|request| request.header("Authorization").is_none()));
}

#[test]
fn a_redirect_that_has_expired_is_asked_for_again() {
    // Each signed URL is good only for the request that follows its redirect.
    let server = Mock::server(|request| match request.target().strip_prefix("/signed?") {
        Some(number) if number == request.number.to_string() => Reply::sound(request),
        Some(_) => Reply::new(403, b""),
        None => Reply::new(302, b"").with("Location", format!("/signed?{}", request.number + 1)),
    });
    folder().bytes(&format!("ssszip extract -c {} | cmp - plain", server.url()));
}

#[test]
fn a_fault_on_the_way_through_a_proxy_names_that() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let proxy = Mock::server(|_| Reply::new(407, b""));
    let line = format!("http_proxy={} ssszip list {}", proxy.host, server.url());
    folder.refuses(&line, "through a proxy");
}

#[test]
fn the_proxy_variables_are_heeded() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let proxy = Mock::proxy(&server.host);
    for (variables, is_used) in [
        ("http_proxy=http://@", true),
        ("HTTP_PROXY=@", true),
        ("all_proxy=http://@", true),
        ("https_proxy=http://@", false),
        ("http_proxy=http://@ no_proxy=127.0.0.1", false),
    ] {
        let variables = variables.replace('@', &proxy.host);
        folder.bytes(&format!("{variables} ssszip test {}", server.url()));
        assert_eq!(proxy.take_requests().len(), usize::from(is_used), "{variables}");
    }
}

#[test]
fn a_socks_proxy_is_used_with_its_password() {
    let (folder, server) = (folder(), Mock::server(Reply::sound));
    let proxy = Mock::socks_proxy(&server.host);
    for scheme in ["socks5", "socks5h"] {
        let through = |user: &str| format!("all_proxy={scheme}://{user}@{} ssszip", proxy.host);
        let url = server.url();
        folder.bytes(&format!("{} extract -c {url} | cmp - plain", through("ann:secret")));
        server.take_requests();
        let said = folder.says(&format!("{} list {url}", through("bob:secret")), 1, "proxy");
        assert!(!said.contains("secret") && server.take_requests().is_empty(), "{said}");
    }
}
