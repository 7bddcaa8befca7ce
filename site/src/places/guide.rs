//! The Guide place: the manual, which `scripts/site/guide.js` turns into HTML.

mod book;

use std::sync::Arc;

use kernelwood_schema::Notice;
use kernelwood_schema::text::quoted;
use leptos::prelude::*;
use leptos::task::spawn_local;

use self::book::{Book, Chapter, Hit, Page};
use crate::platform::assets;
use crate::platform::route::{Place, Router, guide_href};
use crate::ui::{NoticeList, focus, retry};

#[component]
pub fn Guide() -> AnyView {
    let book = RwSignal::new(None::<Option<Arc<Book>>>);
    let fetch = move || {
        spawn_local(async move {
            let fetched = assets::fetch_text("guide.json").await.and_then(|json| serde_json::from_str(&json).ok());
            book.try_set(Some(fetched.map(Arc::new)));
        });
    };
    fetch();
    let shown = move || match book.get() {
        None => view! { <p class="note late" aria-busy="true">"Loading…"</p> }.into_any(),
        Some(None) => retry(assets::unfetched("The Guide"), fetch),
        Some(Some(book)) => untrack(|| opened(book)),
    };
    shown.into_any()
}

fn opened(book: Arc<Book>) -> AnyView {
    let (book, router, query) = (StoredValue::new(book), expect_context::<Router>(), RwSignal::new(String::new()));
    let address = Memo::new(move |_| {
        let fragment = router.fragment();
        let mut steps = fragment.strip_prefix(Place::Guide.href())?.split('/').skip(1).map(str::to_owned);
        Some((steps.next().unwrap_or_default(), steps.next()))
    });
    let id = Memo::new(move |_| address.get().unwrap_or_default().0);
    let is_searching = Memo::new(move |_| !query.read().trim().is_empty());
    let arrive = move || {
        let Some((id, anchor)) = address.get() else { return };
        query.set(String::new());
        let title = book.with_value(|book| book.page(&id).map(|page| format!("{} · ", page.title)));
        document().set_title(&format!("{}Guide · Kernelwood", title.unwrap_or_default()));
        request_animation_frame(move || go_to_heading(anchor.as_deref()));
    };
    Effect::new(arrive);

    let content = move || {
        let book = book.get_value();
        if is_searching.get() {
            return (move || hits(&book.search(&query.read()), query.read().trim())).into_any();
        }
        match book.page(&id.read()) {
            // The HTML is the build's own, never a user's.
            Some(page) => view! { <article class="prose" inner_html=page.html() /> }.into_any(),
            None => contents(&book, !id.read().is_empty()),
        }
    };
    let entry = move |page: &Page| {
        let own = page.id.clone();
        view! { <li><a href=guide_href(&own) aria-current=move || (*id.read() == own).then_some("page")>{page.title.clone()}</a></li> }
    };
    let chapter = move |chapter: &Chapter| {
        view! { <p class="hint">{chapter.title.clone()}</p><ul>{chapter.pages.iter().map(entry).collect_view()}</ul> }
    };
    // A link to the address that is already shown changes nothing, but must still end a search.
    let follow = move |event: leptos::ev::MouseEvent| {
        let link = event_target::<web_sys::Element>(&event).closest("a").ok().flatten();
        if link.and_then(|link| link.get_attribute("href")) == Some(router.fragment()) {
            arrive();
        }
    };
    view! {
        <div class="guide" on:click=follow>
            <div class="row" role="search">
                <input class="input" type="search" aria-label="Search the Guide" placeholder="Search the Guide" bind:value=query />
                <a class="link" href=Place::Guide.href()>"All pages"</a>
            </div>
            <div class="stack guide-content">{content}</div>
            <nav aria-label="Pages of the Guide">{book.get_value().0.iter().map(chapter).collect_view()}</nav>
        </div>
    }
    .into_any()
}

fn go_to_heading(anchor: Option<&str>) {
    let named = anchor.and_then(|anchor| document().get_element_by_id(&format!("guide-{anchor}")));
    let heading = named.clone().or_else(|| document().query_selector(".guide h1").ok().flatten());
    _ = heading.map(focus);
    match named {
        Some(heading) => heading.scroll_into_view(),
        None => window().scroll_to_with_x_and_y(0.0, 0.0),
    }
}

fn contents(book: &Book, is_lost: bool) -> AnyView {
    let card = |page: &Page| {
        view! { <li><a class="card guide-card" href=guide_href(&page.id)><strong>{page.title.clone()}</strong><span class="note">{page.covers.clone()}</span></a></li> }
    };
    let chapter = |chapter: &Chapter| {
        view! {
            <div class="section-head"><h2>{chapter.title.clone()}</h2></div>
            <ul class="cols">{chapter.pages.iter().map(card).collect_view()}</ul>
        }
    };
    let lost =
        || vec![Notice::new("no_page", "The Guide has no page at that address. Search it, or choose one below.")];
    view! {
        <h1 tabindex="-1">"Guide"</h1>
        {is_lost.then(|| view! { <NoticeList notices=lost() /> })}
        {book.0.iter().map(chapter).collect_view()}
    }
    .into_any()
}

fn hits(hits: &[Hit], query: &str) -> AnyView {
    let card = |hit: &Hit| {
        view! { <li><a class="card guide-card" href=guide_href(&hit.address)><strong>{hit.title.clone()}</strong><span class="note">{hit.excerpt.clone()}</span></a></li> }
    };
    let said = match hits.len() {
        0 => format!("Nothing has {}. Try fewer words, or other ones.", quoted(query)),
        _ => format!("Passages with {}, the likeliest first.", quoted(query)),
    };
    view! {
        <h1>"Search"</h1>
        <p class="muted" role="status">{said}</p>
        <ul class="stack tight">{hits.iter().map(card).collect_view()}</ul>
    }
    .into_any()
}
