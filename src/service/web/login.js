// The token that the server may ask for. The dialog stays open until the server has accepted one.

import { byId } from "./dom.js";
import { recall, remember } from "./storage.js";

/** Spaces, and the invisible characters that come with a pasted text. */
const BLANKS = /[\s\p{Cf}]/gu;

let token = recall("sessionStorage", "token") ?? "";
/** Settles when the dialog closes. */
let asking = null;

const bearing = (given) => (given ? { Authorization: `Bearer ${given}` } : {});

/** The headers that carry the token. */
export const authorization = () => bearing(token);

/** Gets another token than the one in the `refused` headers. */
export async function logIn(refused) {
  if (refused.Authorization !== authorization().Authorization) return;
  asking ??= new Promise((resolve) => {
    byId("login").addEventListener("close", resolve, { once: true });
    byId("login-fault").textContent = token ? "The server does not accept the earlier token any more." : "";
    byId("login").showModal();
  }).then(() => {
    asking = null;
  });
  await asking;
}

/** What is wrong with a token, or nothing. */
async function faultOf(given) {
  const wrong = "That is not this server's token. Try again.";
  // No header could carry it.
  if (!/^[!-~]+$/.test(given)) return wrong;
  const response = await fetch("v1/jobs?limit=1", { headers: bearing(given) }).catch(() => null);
  if (response?.ok) return "";
  return response?.status === 401 ? wrong : "The server does not answer. Try again in a moment.";
}

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  const given = byId("token").value.replace(BLANKS, "");
  byId("token").value = "";
  byId("token").focus();
  byId("login-fault").textContent = "";
  const fault = await faultOf(given);
  byId("login-fault").textContent = fault;
  if (fault) return;
  token = given;
  remember("sessionStorage", "token", token);
  byId("login").close();
});
