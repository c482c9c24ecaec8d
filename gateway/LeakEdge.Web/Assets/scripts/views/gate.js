// @ts-check
// What is shown in place of the page: the sign-in form, or why nothing could be loaded.
import { element, icon } from "../dom.js";
import { causeOf, request } from "../source.js";

/** @param {() => void} signedIn */
export function signInForm(signedIn) {
  const password = element("input", { id: "password", type: "password", autocomplete: "current-password", required: true, autofocus: true });
  const failure = element("p", { class: "failure", role: "alert" });
  /** @param {Event} event */
  const submit = async (event) => {
    event.preventDefault();
    try {
      await request("POST", "session", { password: password.value });
      signedIn();
    } catch (refusal) {
      failure.textContent = causeOf(refusal);
      password.select();
    }
  };
  return element("main", {}, element("form", { class: "card", submit },
    element("h1", { class: "logo" }, icon("drop"), "LeakEdge"),
    element("label", { for: "password" }, "Password of this gateway"), password, failure,
    element("button", { class: "button primary" }, "Sign in")));
}

/** @param {string} cause */
export function failureCard(cause) {
  return element("main", {}, element("div", { class: "card", role: "alert" }, element("h1", { class: "logo" }, icon("drop"), "LeakEdge"), element("p", {}, `${cause} Trying again…`)));
}
