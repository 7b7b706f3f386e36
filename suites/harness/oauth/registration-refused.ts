/** Why a run got no client. */
export interface RegistrationRefused {
  found: string;
  cure: string;
  /** The server's answer, where it gave one. */
  seen?: object;
}
