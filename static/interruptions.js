// Signing in in another tab changes the CSRF token, so a form that was kept fetches the new one.
async function renewToken() {
  const { token } = await (await fetch("/form-token")).json();
  for (const field of document.getElementsByName("csrfmiddlewaretoken")) field.value = token;
  document.body.setAttribute("hx-headers", JSON.stringify({ "X-CSRFToken": token }));
}

document.querySelector("[data-interrupted] form")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  await renewToken().catch(() => {});
  HTMLFormElement.prototype.submit.call(event.target);
});

function renewIfInterrupted() {
  if (document.querySelector("[data-interrupted]")) renewToken().catch(() => {});
}
addEventListener("focus", renewIfInterrupted);

// A part of a page that could not be sent or fetched leaves a note above the page, until one succeeds.
document.addEventListener("htmx:afterRequest", ({ detail: { xhr, successful } }) => {
  const box = document.getElementById("interruption");
  if (xhr.getResponseHeader("HX-Retarget") === "#interruption") {
    box.innerHTML = xhr.responseText;
    renewIfInterrupted();
  } else if (successful) {
    box.replaceChildren();
  }
});
