(* Tells whether the controller's heartbeat has stopped. It counts as stopped until the first beat.
   For a heartbeat on a coil, pass BOOL_TO_UINT of it. *)
FUNCTION_BLOCK AirliftHeartbeat
VAR_INPUT
    Beat : UINT;
    Timeout : TIME := T#20s; (* long enough for the controller to restart *)
END_VAR
VAR_OUTPUT
    Lost : BOOL := TRUE;
END_VAR
VAR
    Started : BOOL;
    LastBeat : UINT;
    Changed : BOOL;
    Silence : TON;
END_VAR

(* A value retained through a power cut is not a beat. *)
Changed := Started AND (Beat <> LastBeat);
LastBeat := Beat;
Started := TRUE;

Silence(IN := NOT Changed, PT := Timeout);
IF Changed THEN
    Lost := FALSE;
ELSIF Silence.Q THEN
    Lost := TRUE;
END_IF;
END_FUNCTION_BLOCK
