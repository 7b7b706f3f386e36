// Runs in the browser. better-auth leaves these two pages to the application, which sends them with its client.
import { oauthProviderClient } from "@better-auth/oauth-provider/client";
import { createAuthClient } from "better-auth/client";

const client = createAuthClient({ plugins: [oauthProviderClient()] });

if (location.pathname === "/sign-in") {
  document.body.innerHTML = `<form>
    <label>Email <input type="email" name="email"></label>
    <label>Password <input type="password" name="password"></label>
    <button>Sign in</button> <p role="alert"></p></form>`;
  document.forms[0].addEventListener("submit", async (event) => {
    event.preventDefault();
    const { error } = await client.signIn.email(Object.fromEntries(new FormData(document.forms[0])));
    document.querySelector("p").textContent = error?.message ?? "";
  });
} else {
  document.body.innerHTML = "<p>Let the application in?</p><button>Deny</button> <button>Allow</button>";
  for (const button of document.querySelectorAll("button")) {
    button.addEventListener("click", () => client.oauth2.consent({ accept: button.textContent === "Allow" }));
  }
}
