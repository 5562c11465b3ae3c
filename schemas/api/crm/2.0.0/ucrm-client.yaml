# Unofficial. It states the facts of the standard's client API in this project's words.
openapi: 3.1.0
info:
  title: The client API of a UCRI2 broker
  description: How a dispatch centre sends and collects messages at its own broker.
  version: "0.1"
servers:
  - url: /ucrm/client/v0
security:
  - token: []
paths:
  /token:
    get:
      operationId: authorize
      summary: Trade a user name and password for the token that all other calls need.
      security:
        - account: []
      responses:
        "200":
          description: The account is known.
          content:
            application/json:
              schema:
                description: The answer to a successful login.
                type: object
                required: [token]
                properties:
                  token: {$ref: "#/components/schemas/JWTToken"}
        "400": {$ref: "#/components/responses/Refused"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
  /messaging/send:
    post:
      operationId: sendMessage
      summary: Hand the broker an envelope to deliver.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SenderRequest"}
      responses:
        "200":
          description: The broker has taken the envelope, and has filled in its gaps.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/SenderResponse"}
        "400": {$ref: "#/components/responses/Refused"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
  /messaging/receive:
    post:
      operationId: receiveMessages
      summary: Wait for envelopes. They stay in the queue until they are committed.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ReceiverRequest"}
      responses:
        "200":
          description: Something is waiting.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ReceiverResponse"}
        "204": {description: Nothing came in time.}
        "400": {$ref: "#/components/responses/Refused"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
  /messaging/commit:
    post:
      operationId: commitMessage
      summary: Remove an envelope from the queue, together with all that came before it.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/MessageRef"}
      responses:
        "204": {description: They are removed.}
        "400": {$ref: "#/components/responses/Refused"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
  /registry:
    get:
      operationId: listCommParticipant
      summary: List everyone who can be reached, at this broker or through another.
      responses:
        "200":
          description: The whole registry.
          content:
            application/json:
              schema:
                description: The entries of the registry.
                type: object
                required: [commParticipants]
                properties:
                  commParticipants:
                    type: array
                    items: {$ref: "#/components/schemas/CommParticipant"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
  /registry/{id}:
    get:
      operationId: readCommParticipant
      summary: Look one participant up, for example to get its public key.
      parameters:
        - name: id
          in: path
          required: true
          description: The participant's OID.
          schema: {type: string}
      responses:
        "200":
          description: Its entry.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/CommParticipant"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "404":
          description: Nobody has this OID.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Error"}
        "500": {$ref: "#/components/responses/Failed"}
  /info:
    get:
      operationId: info
      summary: Ask what software the broker is, and whether it is ready.
      responses:
        "200":
          description: The broker's account of itself.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Info"}
        "401": {$ref: "#/components/responses/NotLoggedIn"}
        "500": {$ref: "#/components/responses/Failed"}
components:
  securitySchemes:
    account: {type: http, scheme: basic}
    token: {type: http, scheme: bearer}
  responses:
    Refused:
      description: Something is wrong with the request.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Error"}
    NotLoggedIn:
      description: The password or the token is not accepted.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Error"}
    Failed:
      description: The broker has a fault of its own.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Error"}
  schemas:
    Envelope:
      description: What all envelopes have, whether they are sent or received.
      type: object
      required: [source, payload]
      properties:
        description: {description: A note for people., type: string}
        messageId:
          description: Identifies the envelope all along its way. The broker can supply it.
          type: string
          format: uuid
        sentDate:
          description: When the envelope set out. The broker can supply it.
          type: string
          format: date-time
        timeout:
          description: The seconds after which the brokers stop trying to deliver it.
          type: integer
          default: 3600
          minimum: 10
          maximum: 86400
        ack:
          description: Whether the sender hears of no outcome, of failures, or of all.
          type: string
          enum: [NONE, NACK, ALL]
          default: NONE
        source:
          description: The sender's OID.
          type: string
          pattern: &oid '^([0-9]+\.?)+$'
        tags:
          description: Labels by which related envelopes can be grouped.
          type: array
          items: {type: string}
        payload: {$ref: "#/components/schemas/Payload"}
        signature:
          description: A compact JWS. Only a sender that is registered as unsigned omits it.
          type: string
    Payload:
      description: One message, with the names that lead to its schema.
      type: object
      required: [appId, appVersion, schemaId, contentType, data]
      properties:
        appId: {description: The app., type: string}
        appVersion: {description: The app's version., type: string}
        schemaId: {description: The message's name within the app., type: string}
        contentType:
          description: JSON for a readable message, and JOSE for an encrypted one.
          type: string
          enum: [application/json, application/jose]
        data: {description: The message as text., type: string, format: binary}
    SenderRequest:
      allOf:
        - $ref: "#/components/schemas/Envelope"
        - type: object
          required: [destinations]
          properties:
            destinations: &destinations
              description: The receiver's OID. The list has room for only one.
              type: array
              items: {type: string, pattern: *oid}
              minItems: 1
              maxItems: 1
      description: An envelope as its sender hands it in.
    SenderResponse:
      allOf:
        - $ref: "#/components/schemas/Envelope"
        - type: object
          required: [messageId, sentDate, timeout, ack, destinations]
          properties:
            destinations: *destinations
      description: An envelope as the broker has accepted it.
    ReceiverRequest:
      description: A poll for envelopes.
      type: object
      required: [destinations]
      properties:
        destinations:
          description: The OIDs whose queues are read.
          type: array
          items: {type: string, pattern: *oid}
          minItems: 1
        maxMessages: {description: How many to take at most., type: integer, minimum: 1}
        maxDelay:
          description: The seconds to wait while the queues are empty.
          type: integer
          minimum: 0
          maximum: 30
          default: 30
    ReceiverResponse:
      description: The envelopes at the front of the queues.
      type: object
      required: [messages, maxMessages]
      properties:
        messages:
          type: array
          items: {$ref: "#/components/schemas/ReceiverResponseItem"}
          minItems: 1
        maxMessages: {description: The limit that applied., type: integer, minimum: 1}
    ReceiverResponseItem:
      allOf:
        - $ref: "#/components/schemas/Envelope"
        - type: object
          required: [messageId, destination, sequenceId, sentDate, timeout]
          properties:
            destination: {description: The receiver's OID., type: string, pattern: *oid}
            sequenceId:
              description: Its place in the receiver's queue, by which it is committed.
              type: integer
              format: int64
      description: An envelope as it reaches its receiver.
    MessageRef:
      description: Points to one envelope in one queue.
      type: object
      required: [destination, sequenceId]
      properties:
        destination: {description: The OID of the queue., type: string, pattern: *oid}
        sequenceId: {description: The place in it., type: integer, format: int64}
    CommParticipant:
      description: An entry of the registry, for a dispatch centre or a broker.
      type: object
      required: [id, systemName, operatorName, operatorShortName, supportedApps, techSupport]
      properties:
        id: {description: Its OID., type: string, pattern: *oid}
        type:
          description: A broker is a ucrm, and everyone else a client.
          type: string
          enum: [client, ucrm]
        systemName: {description: What its system is called., type: string}
        operatorName: {description: Who runs it., type: string}
        operatorShortName: {description: The same for narrow displays., type: string}
        supportedApps:
          description: What can be sent to it.
          type: array
          items: {$ref: "#/components/schemas/AppRef"}
        techSupport: {$ref: "#/components/schemas/TechSupport"}
        key: {$ref: "#/components/schemas/JwkRsaPub"}
        status:
          description: Whether it is collecting its messages at present.
          type: string
          enum: [online, offline, unknown]
        transmitsUnsignedMessages:
          description: If true, its envelopes need no signature.
          type: boolean
    AppRef:
      description: One version of an app that a participant takes.
      type: object
      required: [appId, appVersion]
      properties:
        appId: {description: The app., type: string}
        appVersion: {description: The app's version., type: string}
        unsupportedMessages:
          description: The optional messages of the app that it does not take.
          type: array
          items: {type: string}
          minItems: 1
    TechSupport:
      description: Whom to ask when the connection to a participant fails.
      type: object
      required: [phone, e-mail]
      properties:
        phone: {description: A number to call., type: string}
        e-mail: {description: An address to write to., type: string}
        address: {description: Where letters go., type: string}
    JwkRsaPub:
      description: The public key that verifies a participant's signatures, as a JWK.
      type: object
      required: [kty, n, e]
      properties:
        kty: {description: The kind of key., type: string, enum: [RSA]}
        n: {description: The modulus., type: string, format: base64url}
        e: {description: The public exponent., type: string, format: base64url}
    Info:
      description: What a broker says of itself.
      type: object
      required: [apiVersion, ucrmProvider, ucrmProductName, ucrmVersion, status]
      properties:
        apiVersion: {description: The version of this API that it serves., type: string}
        ucrmProvider: {description: Who makes it., type: string}
        ucrmProductName: {description: What the product is called., type: string}
        ucrmVersion: {description: The product's release., type: string}
        status:
          description: It is 0 when ready, 1 while starting, and 2 when faulty.
          type: integer
          enum: [0, 1, 2]
    Error:
      description: Why a request failed.
      type: object
      required: [code, reason]
      properties:
        code:
          description: The standard's number for this kind of failure.
          type: integer
          enum: [460, 461, 462, 463, 464, 465, 466, 467, 468, 470, 475, 478, 479, 480, 491]
        reason: {description: The cause in brief., type: string}
        message: {description: More on the cause or on a remedy., type: string}
    JWTToken:
      description: The bearer token.
      type: string
      contentMediaType: application/jwt
