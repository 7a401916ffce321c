// Asks for a token, and keeps it out of the address. It imports nothing, as other scripts need a token.

const WRONG = "That token is not known. Check it, and try again.";
const [field, refusal] = ["token", "refusal"].map((id) => document.getElementById(id));
const address = new URL(location.href);

async function signIn(event) {
  event.preventDefault();
  refusal.textContent = "";
  try {
    const query = new URLSearchParams({ token: field.value.trim() });
    const plain = /^[ -~]*$/.test(field.value); // A header takes no other characters.
    const headers = plain ? { Authorization: `Bearer ${field.value.trim()}` } : {};
    const response = await fetch(plain ? "session" : `session?${query}`, { method: "POST", headers });
    if (response.ok) return location.reload();
    refusal.textContent = response.status === 401 ? WRONG : (await response.json()).error;
  } catch {
    refusal.textContent = "No answer from the server";
  }
  return field.select();
}

if (address.searchParams.has("token")) refusal.textContent = WRONG;
address.searchParams.delete("token");
history.replaceState(null, "", address);
document.forms[0].onsubmit = signIn;
